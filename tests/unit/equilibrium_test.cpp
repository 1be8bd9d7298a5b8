#include "streamsim/theory/equilibrium.hpp"

#include <gtest/gtest.h>

#include "streamsim/config/errors.hpp"
#include "theory_helpers.hpp"

namespace streamsim {
namespace {

TEST(DriftEquilibrium, MatchesThePapersClosedForms) {
  RandomDustyDisks random;
  for (int trial = 0; trial < 50; ++trial) {
    const double Pi = random.disk().pressure_gradient;
    const auto species = random.species(1);
    const double tau_s = species[0].stopping_time;
    const double epsilon = species[0].density;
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
      const double tau_s = species[s].stopping_time;
      const double epsilon = species[s].density;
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

}  // namespace
}  // namespace streamsim
