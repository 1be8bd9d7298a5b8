#include "streamsim/theory/shearing_wave.hpp"

#include <gtest/gtest.h>

#include "streamsim/config/errors.hpp"
#include "streamsim/theory/linear_ode.hpp"
#include "theory_helpers.hpp"

namespace streamsim {
namespace {

using namespace std::complex_literals;

TEST(LinearOde, FollowsALongChirpBesideAStiffDecay) {
  const auto ode = [](double t) {
    ComplexMatrix L(2);
    L(0, 0) = 1i * t;
    L(1, 1) = -1e9;
    return L;
  };
  const auto f = integrate_linear_ode(ode, {1, 1}, {0, 50});
  EXPECT_EQ(f[0], (ComplexVector{1, 1}));
  expect_parts_near(f[1][0], std::exp(0.5i * 50.0 * 50.0), 1e-11);
  expect_parts_near(f[1][1], 0, 1e-11);
}

TEST(LinearOde, RefusesToOverflow) {
  const auto ode = [](double /*t*/) {
    ComplexMatrix L(1);
    L(0, 0) = 1;
    return L;
  };
  EXPECT_THROW(integrate_linear_ode(ode, {1}, {1000}), InputError);
}

TEST(ShearingWave, GivesTheModuliOfAppendixB) {
  const auto history = evolve({{.pressure_gradient = 0}, {{1, 1}}, -1, 1, 1e-3}, {2, 4});
  const std::vector<Vec3> gas{{0.54555432, 0.33019302, 0.55304371},
                              {0.02127554, 0.49769675, 0.14813092}};
  const std::vector<Vec3> dust{{0.87504309, 0.26987042, 0.33226694},
                               {1.40908490, 0.17223888, 0.04707527}};
  ASSERT_EQ(history.size(), 2U);
  for (std::size_t n = 0; n < 2; ++n) {
    for (std::size_t i = 0; i < 3; ++i) {
      EXPECT_NEAR(1e3 * std::abs(history[n].gas[i]), gas[n][i], 1e-8);
      EXPECT_NEAR(1e3 * std::abs(history[n].dust[0][i]), dust[n][i], 1e-8);
    }
  }
}

TEST(ShearingWave, GasAloneKeepsItsPotentialVorticity) {
  const double q = 1.2;
  const double Pi = 0.1;
  const double t = 15;
  const double k_x = -3;
  const double k_y = 2;
  const auto [rho_g, u_x, u_y, u_z] =
      evolve({{.pressure_gradient = Pi, .shear = q}, {{1, 0}}, k_x, k_y, 1}, {t})[0].gas;
  const Complex vorticity = 1i * ((k_x + q * k_y * t) * u_y - k_y * u_x);
  const Complex carried_by_the_headwind = std::exp(1i * k_y * Pi * t);
  expect_parts_near(vorticity - (2 - q) * rho_g, 1i * k_x * carried_by_the_headwind, 1e-10);
}

TEST(ShearingWave, TwoEqualHalvesShareTheDensity) {
  const Disk disk{.pressure_gradient = 0.1, .shear = 1};
  const WaveAmplitudes whole = evolve({disk, {{0.3, 2}}, -2, 1, 1}, {5})[0];
  const WaveAmplitudes halves = evolve({disk, {{0.3, 1}, {0.3, 1}}, -2, 1, 1}, {5})[0];
  FluidAmplitudes half = whole.dust[0];
  half[0] /= 2;
  expect_fluid_near(halves.gas, whole.gas, 1e-11);
  expect_fluid_near(halves.dust[0], half, 1e-11);
  expect_fluid_near(halves.dust[1], half, 1e-11);
}

TEST(ShearingWave, TightlyCoupledDustMakesAHeavierGas) {
  // With epsilon = 3, the mixture has half the sound speed and a quarter of the first momentum.
  const Disk disk{.pressure_gradient = 0};
  const WaveAmplitudes stiff = evolve({disk, {{1e-7, 3}}, -2, 2, 4}, {5})[0];
  FluidAmplitudes mixture = evolve({disk, {}, -1, 1, 1}, {5})[0].gas;
  mixture[0] *= 2;
  expect_fluid_near(stiff.gas, mixture, 1e-5);
}

TEST(ShearingWave, DoesNotDependOnTheOutputTimes) {
  RandomDustyDisks random;
  for (int trial = 0; trial < 6; ++trial) {
    const ShearingWave wave{random.disk(), random.species(1 + trial % 2), -2, 1, 1};
    const WaveAmplitudes direct = evolve(wave, {4})[0];
    const WaveAmplitudes sampled = evolve(wave, {0, 1e-9, 0.3, 0.3, 1.7, 4}).back();
    expect_fluid_near(sampled.gas, direct.gas, 1e-10);
    expect_fluid_near(sampled.dust[0], direct.dust[0], 1e-10);
  }
}

// Tightly coupled, gas and dust are one fluid with the sound speed c_s/sqrt(1 + epsilon). In time
// units of that slower sound, a wave with no shear or rotation to speak of has rho_g' = A sin(k t).
TEST(ShearingWave, CopesWithTheStiffestDrag) {
  constexpr double epsilon = 1e4, k = 3e6, amplitude = 0.7;
  const double speed = 1 / std::sqrt(1 + epsilon), time = 1 / (k * speed);
  const ShearingWave wave{{.pressure_gradient = 0}, {{1e-11, epsilon}}, 0, k, amplitude};
  const WaveAmplitudes f = evolve(wave, {time}).back();
  const double shared = amplitude / (1 + epsilon);
  EXPECT_NEAR(std::abs(f.gas[0]) * speed / shared, std::sin(1), 1e-4);
  EXPECT_NEAR(std::abs(f.dust[0][2]) / shared, std::cos(1), 1e-4);

  const ShearingWave slow{{.pressure_gradient = 0}, {{1e-6, epsilon}}, -1, 1, amplitude};
  const WaveAmplitudes late = evolve(slow, {5}).back();
  EXPECT_NEAR(std::abs(late.dust[0][2] / late.gas[2]), 1, 1e-4);
}

}  // namespace
}  // namespace streamsim
