#include "streamsim/simulation/step_choice.hpp"

#include "streamsim/forces/forces.hpp"

namespace streamsim {
namespace {

/// A step may stretch by this share rather than leave a sliver that only round-off made.
constexpr double step_slack = 1e-6;

double gas_limit(const Parameters& parameters, double advection, double drag) {
  const Grid grid(parameters.grid);
  const double sound =
      std::hypot(grid.inverse_spacing(X), grid.inverse_spacing(Y), grid.inverse_spacing(Z));
  // Hyperdiffusion adds to the oscillation of sound waves, and to the damping by drag.
  return std::min({longest_stable_step(grid, parameters.numerics, sound + advection, 0),
                   longest_stable_step(grid, parameters.numerics, 0, drag),
                   AllForces::longest_step});
}

/// (1 + rho_p/rho_g)/tau_s, given the part of it that the gas contributes.
double drag_rate(const Parameters& parameters, double on_gas) {
  return 1 / std::ranges::min(parameters.dust.stopping_time) + on_gas;
}

double mean_drag_on_gas(const Parameters& parameters) {
  double rate = 0;
  for (const Species& species : dust_species(parameters))
    rate += species.density / species.stopping_time;
  return rate;
}

Index3 subcycles_for(double dust_step, double gas_step) {
  Index3 counts{};
  for (int i = 0; i < 3; ++i)
    counts[i] = Index(std::ceil(stage_shares[i] * dust_step / gas_step - step_slack));
  return counts;
}

/// The longest dust step, up to `longest`, that at most `most` gas steps can cross with none to
/// spare in one of its stages. Below three gas steps there is none, and the result is 0.
double subcycled_step(double longest, double gas_step, double most) {
  double span = std::min(longest / gas_step, most) + step_slack;  // in gas steps
  while (true) {
    double snapped = 0;
    for (const double share : stage_shares)
      snapped = std::max(snapped, std::floor(share * span) / share);
    const Index3 counts = subcycles_for(snapped, 1);
    if (double(counts[0] + counts[1] + counts[2]) <= most) return snapped * gas_step;
    span = snapped - 0.01;
  }
}

}  // namespace

StepLimits step_limits(State& state, const Survey& gas, const Survey& dust) {
  const Parameters& parameters = state.parameters;
  const double drag = drag_rate(parameters, dust.drag_load * gas.inverse_density);
  return {gas_limit(parameters, gas.advection, drag),
          std::min(state.dust().longest_step(dust, gas, drag), AllForces::longest_step)};
}

StepLimits quiet_step_limits(const Parameters& parameters) {
  const Grid grid(parameters.grid);
  const double shear =
      parameters.disk.shear * std::abs(grid.centre(X, 0)) * grid.inverse_spacing(Y);
  const double drag = drag_rate(parameters, mean_drag_on_gas(parameters));
  return {gas_limit(parameters, shear, drag), 2 / drag};
}

// The dust samples the gas three times per step, so sound waves of frequency omega dt_dust near 9.4
// feel their drag out of phase, and it drives them. RK3's own damping outweighs that only while
// N^4 dt_gas <rho_p/tau_s> < 200, by a linear analysis of the scheme.
Index most_stable_subcycles(const Parameters& parameters, double gas_step) {
  const double most = std::pow(200 / (gas_step * mean_drag_on_gas(parameters)), 0.25);
  return Index(std::clamp(most, 1.0, 1e6));
}

StepLimits chosen_steps(const Parameters& parameters, const StepLimits& limits) {
  const double gas = parameters.time.step.value_or(limits.both());
  const double most =
      double(parameters.numerics.subcycles.value_or(most_stable_subcycles(parameters, gas)));
  return {gas, std::max(gas, subcycled_step(limits.dust, gas, most))};
}

Step next_step(const Parameters& parameters, const StepLimits& chosen, double time, double target) {
  const double remaining = target - time;
  Step step{time + chosen.dust};
  if (remaining <= chosen.dust * (1 + step_slack) + 1e-10 * target) {  // the clock's round-off
    step.end_time = target;
  } else if (remaining < 2 * chosen.dust && !parameters.time.step) {
    step.end_time = time + remaining / 2;
  }
  const double dt = std::min(step.end_time - time, chosen.dust);
  if (chosen.dust > chosen.gas && dt > chosen.gas * (1 + step_slack))
    step.subcycles = subcycles_for(dt, chosen.gas);
  return step;
}

}  // namespace streamsim
