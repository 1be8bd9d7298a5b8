#include "streamsim/simulation/rk3.hpp"

namespace streamsim {
namespace {

// Williamson (1980).
constexpr Vec3 rk_alpha{0, -5.0 / 9, -153.0 / 128};
constexpr Vec3 rk_beta{1.0 / 3, 15.0 / 16, 8.0 / 15};
constexpr Vec3 stage_times{0, 1.0 / 3, 3.0 / 4};

Stage rk3_stage(int i, double start, double dt, bool ends_dust_step) {
  return {start + stage_times[i] * dt, i == 0 ? 0 : rk_alpha[i] * rk_beta[i] / rk_beta[i - 1],
          rk_beta[i] * dt, ends_dust_step && i == 2};
}

void step_together(State& state, double dt) {
  for (int i = 0; i < 3; ++i) {
    const Stage stage = rk3_stage(i, state.clock.time, dt, true);
    const Field& force = state.dust().take_stage(stage, state.gas, 0);
    state.gas.take_stage(stage, force, 1);
  }
}

// The multirate method of Knoth & Wolke (1998). The force keeps an RK register, dF <- alpha dF + F,
// and the gas crosses each stage's share c of the step under the constant force (beta/c) dF.
void step_with_subcycles(State& state, double dt, const Index3& subcycles) {
  for (int i = 0; i < 3; ++i) {
    const Stage stage = rk3_stage(i, state.clock.time, dt, true);
    const Field& force = state.dust().take_stage(stage, state.gas, rk_alpha[i]);
    const double gas_dt = stage_shares[i] * dt / double(subcycles[i]);
    for (Index n = 0; n < subcycles[i]; ++n) {
      const bool last = stage.last && n + 1 == subcycles[i];
      for (int j = 0; j < 3; ++j) {
        state.gas.take_stage(rk3_stage(j, stage.time + double(n) * gas_dt, gas_dt, last), force,
                             rk_beta[i] / stage_shares[i]);
      }
    }
  }
}

}  // namespace

void take_step(State& state, const Step& step) {
  Clock& clock = state.clock;
  const Index gas_steps = step.subcycles[0] + step.subcycles[1] + step.subcycles[2];
  const Index steps_before = clock.steps;
  if (gas_steps == 0) {
    step_together(state, step.end_time - clock.time);
  } else {
    step_with_subcycles(state, step.end_time - clock.time, step.subcycles);
  }
  clock.time = step.end_time;
  clock.steps += std::max<Index>(gas_steps, 1);
  clock.dust_steps += 1;
  state.dust().finish_step(clock.time, steps_before, clock.steps);
}

}  // namespace streamsim
