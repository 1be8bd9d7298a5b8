#include "streamsim/simulation/rk3.hpp"

namespace streamsim {
namespace {

// Williamson (1980).
constexpr Vec3 rk_alpha{0, -5.0 / 9, -153.0 / 128};
constexpr Vec3 rk_beta{1.0 / 3, 15.0 / 16, 8.0 / 15};
constexpr Vec3 rk_weights{1.0 / 6, 3.0 / 10, 8.0 / 15};  // of each stage's rate in the whole step
constexpr Vec3 stage_times{0, 1.0 / 3, 3.0 / 4};

Stage rk3_stage(int i, double start, double dt, bool ends_dust_step) {
  return {start + stage_times[i] * dt, i == 0 ? 0 : rk_alpha[i] * rk_beta[i] / rk_beta[i - 1],
          rk_beta[i] * dt, i == 0, ends_dust_step && i == 2};
}

void step_together(State& state, double dt, const DragScheme& drag) {
  for (int i = 0; i < 3; ++i) {
    const Stage stage = rk3_stage(i, state.clock.time, dt, true);
    const Reaction reaction = state.dust().take_stage(stage, {drag, 0, 0}, state.gas);
    state.gas.take_stage(stage, {.reaction = reaction, .gain_weight = stage.weight});
    if (reaction.inertia) state.dust().share_gain(stage, drag.theta, state.gas, false);
  }
}

/// Takes the gas through `count` steps of `dt` that follow a stage of the dust.
void cross_stage(Gas& gas, const Stage& dust_stage, Index count, double dt, const DragScheme& drag,
                 GasStage drive) {
  for (Index n = 0; n < count; ++n) {
    for (int j = 0; j < 3; ++j) {
      drive.gain_weight = rk_weights[j] * dt;
      drive.gain_goes_on = n > 0 || j > 0;
      drive.notes_divergence = j == 1 && drag.sound_damping > 0;
      drive.damping = j == 2 ? drag.sound_damping / rk_weights[j] : 0;
      if (drag.lumps_hyperdiffusion) drive.hyperdiffusion_factor = j == 2 ? 1 / rk_weights[j] : 0;
      const bool last = dust_stage.last && n + 1 == count;
      gas.take_stage(rk3_stage(j, dust_stage.time + double(n) * dt, dt, last), drive);
    }
  }
}

// The multirate method of Knoth & Wolke (1998). The force keeps an RK register, dF <- alpha dF + F,
// and the gas crosses each stage's share c of the step under the constant force (beta/c) dF. A held
// force is F itself.
void step_with_subcycles(State& state, double dt, const Step& step) {
  const DragScheme& drag = step.drag;
  for (int i = 0; i < 3; ++i) {
    const Stage stage = rk3_stage(i, state.clock.time, dt, true);
    const double duration = stage_shares[i] * dt;
    const Reaction reaction =
        state.dust().take_stage(stage, {drag, drag.held ? 0 : rk_alpha[i], duration}, state.gas);
    if (reaction.inertia) state.halo.fill(*reaction.inertia, stage.time, Shift::linear);
    cross_stage(
        state.gas, stage, step.subcycles[i], duration / double(step.subcycles[i]), drag,
        {.reaction = reaction, .force_factor = drag.held ? 1 : rk_beta[i] / stage_shares[i]});
    if (reaction.inertia) state.dust().share_gain(stage, drag.theta, state.gas, true);
  }
}

}  // namespace

void take_step(State& state, const Step& step) {
  Clock& clock = state.clock;
  const Index gas_steps = step.subcycles[0] + step.subcycles[1] + step.subcycles[2];
  const Index steps_before = clock.steps;
  if (gas_steps == 0) {
    step_together(state, step.end_time - clock.time, step.drag);
  } else {
    step_with_subcycles(state, step.end_time - clock.time, step);
  }
  state.drag = step.drag;
  clock.time = step.end_time;
  clock.steps += std::max<Index>(gas_steps, 1);
  clock.dust_steps += 1;
  state.dust().finish_step(clock.time, steps_before, clock.steps);
}

}  // namespace streamsim
