#include "streamsim/theory/eigenmode.hpp"

#include <gtest/gtest.h>

#include "streamsim/config/errors.hpp"
#include "streamsim/theory/linear_operator.hpp"
#include "theory_helpers.hpp"

namespace streamsim {
namespace {

using namespace std::complex_literals;

TEST(FastestMode, AsPublishedGivesTable1LinA) {
  const Eigenmode mode = fastest_mode({}, {{0.1, 3}}, 30, 30, DragOnGas::as_published);
  expect_parts_near(mode.omega, 0.3480127 + 0.4190204i, 2e-7);
  expect_fluid_near(mode.amplitudes.gas,
                    {0.0000224 + 0.0000212i, -0.1691398 + 0.0361553i, 0.1336704 + 0.0591695i,
                     0.1691389 - 0.0361555i},
                    2e-7);
  expect_fluid_near(mode.amplitudes.dust[0],
                    {1, -0.1398623 + 0.0372951i, 0.1305628 + 0.0640574i, 0.1639549 - 0.0233277i},
                    2e-7);
}

TEST(FastestMode, AsPublishedGivesTable1LinB) {
  const Eigenmode mode = fastest_mode({}, {{0.1, 0.2}}, 6, 6, DragOnGas::as_published);
  expect_parts_near(mode.omega, -0.4998786 + 0.0154764i, 2e-7);
  expect_fluid_near(mode.amplitudes.gas,
                    {-0.0000067 - 0.0000691i, -0.0174121 - 0.2770347i, 0.2767976 - 0.0187568i,
                     0.0174130 + 0.2770423i},
                    2e-7);
  expect_fluid_near(mode.amplitudes.dust[0],
                    {1, 0.0462916 - 0.2743072i, 0.2739304 + 0.0039293i, 0.0083263 + 0.2768866i},
                    2e-7);
}

TEST(FastestMode, GivesTheReferenceFrequencies) {
  const auto omega = [](const std::vector<Species>& species, double K) {
    return fastest_mode({}, species, K, K).omega;
  };
  expect_parts_near(omega({{0.1, 3}}, 30), 0.3480181522 + 0.4190091323i, 1e-10);
  expect_parts_near(omega({{0.1, 0.2}}, 6), -0.4998787515 + 0.0154862262i, 1e-10);
  expect_parts_near(omega({{0.01, 2}}, 1500), 0.1049239590 + 0.5980688435i, 1e-10);
  expect_parts_near(omega({{0.0425, 1}, {0.1, 0.5}}, 50), 0.3242790653 + 0.3027262829i, 1e-10);
}

TEST(FastestMode, TwoEqualHalvesActAsOneSpecies) {
  const Eigenmode whole = fastest_mode({}, {{0.1, 3}}, 30, 30);
  const Eigenmode halves = fastest_mode({}, {{0.1, 1.5}, {0.1, 1.5}}, 30, 30);
  expect_parts_near(halves.omega, whole.omega, 1e-13);
  expect_fluid_near(halves.amplitudes.gas, whole.amplitudes.gas, 1e-13);
  expect_fluid_near(halves.amplitudes.dust[0], whole.amplitudes.dust[0], 1e-13);
  expect_fluid_near(halves.amplitudes.dust[1], whole.amplitudes.dust[0], 1e-13);
}

TEST(FastestMode, GasDensityStaysAccurateInTheIncompressibleLimit) {
  const auto pressure = [](double Pi) {
    return fastest_mode({.pressure_gradient = Pi}, {{0.1, 3}}, 30, 30).amplitudes.gas[0] / Pi / Pi;
  };
  EXPECT_LT(std::abs(pressure(1e-7) / pressure(1e-6) - 1.0), 1e-12);
}

TEST(FastestMode, SatisfiesEveryLinearEquationToRoundOff) {
  RandomDustyDisks random;
  for (int trial = 0; trial < 100; ++trial) {
    SCOPED_TRACE(trial);
    const Disk disk = random.disk();
    const auto species = random.species(1 + trial % 4);
    const double Pi = disk.pressure_gradient;
    const double K_x = random.between(0.1, 1e3);
    const double K_z = random.between(0.1, 1e3);
    const Eigenmode mode = fastest_mode(disk, species, K_x, K_z);

    ComplexVector f;
    const auto append = [&](const FluidAmplitudes& fluid) {
      f.insert(f.end(), {fluid[0], Pi * fluid[1], Pi * fluid[2], Pi * fluid[3]});
    };
    append(mode.amplitudes.gas);
    for (const FluidAmplitudes& dust : mode.amplitudes.dust) append(dust);
    EXPECT_EQ(f[dust_slots(0).delta], 1.0);

    const ComplexMatrix L = linear_operator(disk, species, {K_x / Pi, 0, K_z / Pi});
    for (std::size_t i = 0; i < f.size(); ++i) {
      Complex residual = 1i * mode.omega * f[i];
      double terms = std::abs(residual);
      for (std::size_t j = 0; j < f.size(); ++j) {
        residual += L(i, j) * f[j];
        terms += std::abs(L(i, j) * f[j]);
      }
      EXPECT_LE(std::abs(residual), 1e-13 * terms);
    }
  }
}

TEST(FastestMode, RespectsTheMirrorSymmetries) {
  RandomDustyDisks random;
  for (int trial = 0; trial < 50; ++trial) {
    SCOPED_TRACE(trial);
    const Disk disk = random.disk();
    const auto species = random.species(1 + trial % 2);
    const double K_x = random.between(1, 100);
    const double K_z = random.between(1, 100);
    const Complex omega = fastest_mode(disk, species, K_x, K_z).omega;
    expect_parts_near(fastest_mode(disk, species, K_x, -K_z).omega, omega, 1e-10);
    expect_parts_near(fastest_mode(disk, species, -K_x, -K_z).omega, -std::conj(omega), 1e-10);
  }
}

TEST(FastestMode, WithoutFeedbackTheDustPatternJustDrifts) {
  const Eigenmode mode = fastest_mode({}, {{0.1, 0}}, 30, 30);
  expect_parts_near(mode.omega, 30 * -2 * 0.1 / (1 + 0.1 * 0.1), 1e-12);  // K_x w_x
  expect_fluid_near(mode.amplitudes.gas, {}, 1e-12);
}

TEST(FastestMode, HorizontalLayersAreNeutral) {
  expect_parts_near(fastest_mode({}, {{0.1, 1}}, 0, 30).omega, 0, 1e-12);
  expect_parts_near(fastest_mode({}, {{0.1, 1}, {0.3, 1}}, 0, 30).omega, 0, 1e-12);
}

TEST(FastestMode, PassesOverModesWithNoDustDensity) {
  // At K_z = 0, u_z = w_z is a mode of its own, and hardly damped.
  const Eigenmode mode = fastest_mode({}, {{0.1, 1}}, 0.5, 0);
  EXPECT_LT(mode.omega.imag(), 0);
  EXPECT_LT(std::abs(mode.amplitudes.gas[3]), 1e-12);

  // Rayleigh's instability, at K_x = 0, outgrows everything but moves no mass.
  expect_parts_near(fastest_mode({.shear = 2.5}, {{0.1, 1}}, 0, 3).omega, 0, 1e-12);
}

TEST(FastestMode, RefusesWhatHasNoAnswer) {
  EXPECT_THROW(fastest_mode({}, {{0.1, 3}}, 0, 0), InputError);
  EXPECT_THROW(fastest_mode({}, {}, 30, 30), InputError);
  EXPECT_THROW(fastest_mode({.pressure_gradient = 0}, {{0.1, 3}}, 30, 30), InputError);
  EXPECT_THROW(fastest_mode({}, {{0.1, 3}}, 1e300, 30), InputError);
  EXPECT_THROW(fastest_mode({}, {{0, 3}}, 30, 30), InputError);
}

}  // namespace
}  // namespace streamsim
