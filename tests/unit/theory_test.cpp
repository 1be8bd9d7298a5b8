#include <gtest/gtest.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "streamsim/cli/mode_command.hpp"
#include "streamsim/config/errors.hpp"
#include "streamsim/theory/eigenmode.hpp"
#include "streamsim/theory/equilibrium.hpp"
#include "streamsim/theory/linear_ode.hpp"
#include "streamsim/theory/linear_operator.hpp"
#include "streamsim/theory/shearing_wave.hpp"

namespace streamsim {
namespace {

using namespace std::complex_literals;

void expect_parts_near(Complex actual, Complex expected, double tolerance) {
  EXPECT_NEAR(actual.real(), expected.real(), tolerance);
  EXPECT_NEAR(actual.imag(), expected.imag(), tolerance);
}

void expect_fluid_near(const FluidAmplitudes& actual, const FluidAmplitudes& expected,
                       double tolerance) {
  for (std::size_t i = 0; i < actual.size(); ++i) {
    SCOPED_TRACE(i);
    expect_parts_near(actual[i], expected[i], tolerance);
  }
}

/// Disks, dust and wavenumbers across the range of interest.
class RandomDustyDisks {
 public:
  double between(double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution<>()(engine_));
  }
  Disk disk() { return {.pressure_gradient = between(0.01, 0.2), .shear = between(0.5, 1.9)}; }
  std::vector<Species> species(int count) {
    std::vector<Species> list(count);
    for (Species& grains : list) grains = {between(1e-3, 10), between(1e-2, 30)};
    return list;
  }

 private:
  std::mt19937_64 engine_{2007};
};

TEST(DriftEquilibrium, MatchesThePapersClosedForms) {
  RandomDustyDisks random;
  for (int trial = 0; trial < 50; ++trial) {
    const double Pi = random.disk().pressure_gradient;
    const auto species = random.species(1);
    const auto [tau_s, epsilon] = species[0];
    const auto [u, w] = drift_equilibrium({.pressure_gradient = Pi}, species);
    const double D = (1 + epsilon) * (1 + epsilon) + tau_s * tau_s;
    EXPECT_NEAR(u[X] / Pi, 2 * epsilon * tau_s / D, 1e-15);
    EXPECT_NEAR(u[Y] / Pi, -(1 + epsilon * tau_s * tau_s / D) / (1 + epsilon), 1e-15);
    EXPECT_NEAR(w[0][X] / Pi, -2 * tau_s / D, 1e-15);
    EXPECT_NEAR(w[0][Y] / Pi, -(1 - tau_s * tau_s / D) / (1 + epsilon), 1e-15);
    EXPECT_EQ(u[Z], 0);
    EXPECT_EQ(w[0][Z], 0);
  }
}

TEST(DriftEquilibrium, BalancesTheForcesOnFiveSpeciesAtAnyShear) {
  RandomDustyDisks random;
  for (const double q : {-1.0, 0.0, 1.0, 1.5, 1.9, 2.0}) {
    const double Pi = 0.07;
    auto species = random.species(5);
    species[2].density = 0;
    const auto [u, w] = drift_equilibrium({.pressure_gradient = Pi, .shear = q}, species);
    double du_x = 2 * u[Y] + 2 * Pi;
    double du_y = -(2 - q) * u[X];
    double gas_rate = 1;
    for (std::size_t s = 0; s < species.size(); ++s) {
      const auto [tau_s, epsilon] = species[s];
      const double drag_x = (w[s][X] - u[X]) / tau_s;
      const double drag_y = (w[s][Y] - u[Y]) / tau_s;
      EXPECT_NEAR(2 * w[s][Y] - drag_x, 0, 1e-15 * Pi * (1 + 1 / tau_s));
      EXPECT_NEAR(-(2 - q) * w[s][X] - drag_y, 0, 1e-15 * Pi * (1 + 1 / tau_s));
      du_x += epsilon * drag_x;
      du_y += epsilon * drag_y;
      gas_rate += epsilon / tau_s;
    }
    EXPECT_NEAR(du_x, 0, 1e-15 * Pi * gas_rate);
    EXPECT_NEAR(du_y, 0, 1e-15 * Pi * gas_rate);
  }
}

TEST(DriftEquilibrium, GasAloneOrbitsBelowKepler) {
  EXPECT_EQ(drift_equilibrium({}, {}).u, (Vec3{0, -0.05, 0}));
  EXPECT_EQ(drift_equilibrium({}, {{1, 0}}).u, (Vec3{0, -0.05, 0}));
}

TEST(DriftEquilibrium, RefusesTheSingularCaseOfAnUnstableDisk) {
  EXPECT_THROW(drift_equilibrium({.shear = 2.5}, {{1, 1}}), InputError);
}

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

TEST(LinearOde, FollowsALongChirpBesideAStiffDecay) {
  LinearOde ode{ComplexMatrix(2), ComplexMatrix(2)};
  ode.L_1(0, 0) = 1i;
  ode.L_0(1, 1) = -1e9;
  const auto f = integrate_linear_ode(ode, {1, 1}, {0, 50});
  EXPECT_EQ(f[0], (ComplexVector{1, 1}));
  expect_parts_near(f[1][0], std::exp(0.5i * 50.0 * 50.0), 1e-11);
  expect_parts_near(f[1][1], 0, 1e-11);
}

TEST(LinearOde, RefusesToOverflow) {
  LinearOde ode{ComplexMatrix(1), ComplexMatrix(1)};
  ode.L_0(0, 0) = 1;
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

std::string mode_output(const ModeOptions& options) {
  std::ostringstream out;
  mode_command(options, out);
  return out.str();
}

struct ModeCsv {
  std::string header;
  std::vector<std::vector<double>> rows;
};

ModeCsv mode_csv(const ModeOptions& options) {
  std::istringstream lines(mode_output(options));
  ModeCsv csv;
  std::getline(lines, csv.header);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line);
    auto& row = csv.rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) row.push_back(std::stod(cell));
  }
  return csv;
}

TEST(ModeCommand, PrintsATable) {
  ModeOptions options{"0.1", "3", "30", "+30"};
  const std::string table = mode_output(options);
  for (const char* part : {"growth rate   0.4190091323", "frequency     0.3480181522", "w_z"}) {
    EXPECT_NE(table.find(part), std::string::npos) << table;
  }
  options.as_published = true;
  EXPECT_NE(mode_output(options).find("0.419020"), std::string::npos);
}

TEST(ModeCommand, PrintsJsonInFullPrecision) {
  const auto json = nlohmann::json::parse(
      mode_output({"0.0425, 0.1", "1,0.5", "50", "40", "0.1", "1", false, true}));
  const Eigenmode mode =
      fastest_mode({.pressure_gradient = 0.1, .shear = 1}, {{0.0425, 1}, {0.1, 0.5}}, 50, 40);
  const auto component = [&](const char* name) {
    const auto& parts = json.at("eigenvector").at(name);
    return Complex(parts.at(0).get<double>(), parts.at(1).get<double>());
  };
  EXPECT_EQ(json.at("growth_rate").get<double>(), mode.omega.imag());
  EXPECT_EQ(json.at("frequency").get<double>(), mode.omega.real());
  EXPECT_EQ(json.at("eigenvector").size(), 12U);
  EXPECT_EQ(component("rho_g"), mode.amplitudes.gas[0]);
  EXPECT_EQ(component("rho_p"), 1.0);
  EXPECT_EQ(component("w_y_1"), mode.amplitudes.dust[1][2]);
}

TEST(ModeCommand, ScansTheProductOfLogarithmicRanges) {
  const auto [header, rows] = mode_csv({"0.1", "3", "1:100:3", "30:3:2"});
  EXPECT_EQ(header, "stopping_time,density_ratio,kx,kz,pressure_gradient,growth_rate,frequency");
  std::vector<std::vector<double>> expected;
  for (const double K_x : {1, 10, 100}) {
    for (const double K_z : {30, 3}) {
      const Complex omega = fastest_mode({}, {{0.1, 3}}, K_x, K_z).omega;
      expected.push_back({0.1, 3, K_x, K_z, 0.05, omega.imag(), omega.real()});
    }
  }
  EXPECT_EQ(rows, expected);
}

TEST(ModeCommand, ScansOneOfSeveralSpeciesAndTheShear) {
  const auto [header, rows] =
      mode_csv({"0.0425,0.01:0.1:2", "1,0.5", "50", "50", "0.05", "1:1.5:2"});
  EXPECT_TRUE(header.ends_with(",frequency,stopping_time_1,density_ratio_1,shear")) << header;
  ASSERT_EQ(rows.size(), 4U);
  EXPECT_NEAR(rows[3][5], 0.3027262829, 1e-10);
  EXPECT_EQ(std::vector(rows[0].begin() + 7, rows[0].end()), (std::vector{0.01, 0.5, 1.0}));
}

TEST(ModeCommand, RefusesBadValuesByTheirFlagAndPrintsNothing) {
  const std::vector<std::pair<ModeOptions, std::string>> cases{
      {{"0", "3", "30", "30"}, "--stopping-time: must be above 0"},
      {{"0.1,", "3", "30", "30"}, "--stopping-time: cannot read ''"},
      {{"0.1", "-1", "30", "30"}, "--density-ratio: must be 0 or more"},
      {{"0.1,1", "3", "30", "30"}, "--density-ratio: give one value per species"},
      {{"0.1", "3", "30x", "30"}, "--kx: cannot read '30x'"},
      {{"0.1", "3", "1,2", "30"}, "--kx: cannot read '1,2'"},
      {{"0.1", "3", "1:10", "30"}, "--kx: cannot read '1:10'"},
      {{"0.1", "3", "1:10:1", "30"}, "--kx: in '1:10:1', N must"},
      {{"0.1", "3", "1:10:2.5", "30"}, "--kx: in '1:10:2.5', N must"},
      {{"0.1", "3", "30", "0:10:5"}, "--kz: the scan '0:10:5' is logarithmic"},
      {{"0.1", "3", "30", "-1:10:5"}, "--kz: the scan '-1:10:5' is logarithmic"},
      {{"0.1", "3", "30", "nan"}, "--kz: cannot read 'nan'"},
      {{"0.1", "3", "0", "0"}, "--kx and --kz: both are 0"},
      {{"0.1", "3", "30", "30", "0"}, "--pressure-gradient: cannot be 0"},
      {{"0.1", "3", "30", "30", "0.05", "1e999"}, "--shear: cannot read '1e999'"},
      {{"0.1", "3", "1:10:5", "30", "0.05", "1.5", false, true}, "--json: a scan prints CSV"}};
  for (const auto& [options, opening] : cases) {
    std::ostringstream out;
    try {
      mode_command(options, out);
      ADD_FAILURE() << "not refused: " << opening;
    } catch (const InputError& error) {
      EXPECT_TRUE(std::string(error.what()).starts_with(opening)) << error.what();
    }
    EXPECT_EQ(out.str(), "");
  }
}

}  // namespace
}  // namespace streamsim
