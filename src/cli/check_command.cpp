#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <ostream>
#include <set>

#include "streamsim/cli/commands.hpp"
#include "streamsim/cli/console.hpp"
#include "streamsim/config/cautions.hpp"
#include "streamsim/config/keys.hpp"
#include "streamsim/config/pressure_bump.hpp"
#include "streamsim/coupling/step_choice.hpp"
#include "streamsim/forces/forces.hpp"
#include "streamsim/io/source_file.hpp"
#include "streamsim/io/start_report.hpp"
#include "streamsim/mesh/split.hpp"
#include "streamsim/simulation/balance_forecast.hpp"
#include "streamsim/simulation/forecast.hpp"
#include "streamsim/simulation/memory.hpp"
#include "streamsim/simulation/scaling_model.hpp"
#include "streamsim/theory/resolved_mode.hpp"

namespace streamsim {
namespace {

void report_hyperdiffusion(const Parameters& parameters, const Setup& setup, std::ostream& out) {
  if (parameters.numerics.hyperdiffusion == 0) return;
  const std::vector<Species> species = midplane_species(parameters, setup);
  const std::optional<double> constant = parameters.numerics.hyperdiffusion;
  const double drift = std::abs(drift_equilibrium(parameters.disk, species).u[X]);
  const std::optional<ResolvedMode> mode = fastest_resolved_mode(
      parameters, species,
      {constant.value_or(parameters.numerics.subcycles == 1 ? Hyperdiffusion::against_sound
                                                            : Hyperdiffusion::least),
       constant.value_or(Hyperdiffusion::following_flow(drift, 0.0)),
       dust_hyperdiffusion(parameters)});
  if (!mode) return;
  const double loss = 1 - mode->damped_growth_rate / mode->growth_rate;
  out << fmt::format(
      "# hyperdiffusion takes {:.1f}% from the fastest resolved mode, of {:.3g} cells per "
      "wavelength: its growth rate goes from {:.4g} to {:.4g}\n",
      100 * std::max(loss, 0.0), mode->cells_per_wavelength, mode->growth_rate,
      mode->damped_growth_rate);
  if (mode->best_damped_rate > std::max(mode->damped_growth_rate, 0.0))
    out << fmt::format("# a longer mode then grows fastest, at {:.4g}\n", mode->best_damped_rate);
  if (mode->best_damped_rate < 0.9 * mode->growth_rate)
    out << "# note: if that loss matters, use more cells or lower numerics.hyperdiffusion\n";
}

void report_bump(const Parameters& parameters, std::ostream& out) {
  const Disk& disk = parameters.disk;
  if (!disk.bump.exists()) return;
  const BumpProfile profile(disk, parameters.grid.size[X]);
  const auto [least, greatest] =
      std::ranges::minmax(profile.samples(), {}, [&](double x) { return profile.headwind(x); });
  out << fmt::format("# local Pi in the bump: from {:.4g} at x = {:.4g} to {:.4g} at x = {:.4g}\n",
                     profile.headwind(least), least, profile.headwind(greatest), greatest);
  const auto report_traps = [&](double level, const std::string& grains) {
    const std::vector<double> traps = profile.rises_through(level);
    out << (traps.empty()
                ? fmt::format("# the bump does not trap {}: their drift never stops\n", grains)
                : fmt::format("# the bump traps {} at x = {:.4g}\n", grains,
                              fmt::join(traps, ", ")));
  };
  if (disk.torque == 0) {
    report_traps(0, "light grains");
  } else {  // they drift at u_x - 2 tau_s Pi(x)
    const auto [shortest, longest] = std::ranges::minmax(parameters.dust.stopping_time);
    for (const double tau_s : std::set{shortest, longest})
      report_traps(dust_free_flow(disk)[X] / (2 * tau_s),
                   fmt::format("light grains of tau_s = {:.3g}", tau_s));
  }
  out << fmt::format("# least kappa^2 in the bump, over the disk's: {:.3g}\n",
                     least_epicyclic_share(profile).first);
}

void report_balance(const BalanceForecast& forecast, const TrafficForecast& traffic,
                    std::ostream& out) {
  out << fmt::format(
             "# particle imbalance: {:.3f}, with {:.1f}% of the particles lent; {:.3f} with none\n",
             forecast.imbalance, 100 * forecast.lent_share, forecast.imbalance_of_blocks)
      << fmt::format("# memory of the fullest rank: {}\n", format_bytes(forecast.memory))
      << fmt::format("# bytes sent by a rank in each gas stage: {:.0f}\n", traffic.stage_bytes)
      << fmt::format(
             "# bytes sent by the busiest lender in each dust stage: {:.0f} to {} ranks, which "
             "return {:.0f}\n",
             24 * forecast.cells_served, forecast.borrowers, 32 * forecast.cells_served);
}

void report_model(const ScalingModel& model, bool knows_dust, std::ostream& out) {
  const TrafficForecast& traffic = model.traffic;
  const auto report = [&](const char* what, const Traffic& sent) {
    if (sent.messages > 0)
      out << fmt::format("# model: {}: {:.0f} messages, {:.0f} bytes, {:.0f} partners\n", what,
                         sent.messages, sent.bytes, sent.partners);
  };
  report("ghosts in a dust step", traffic.ghosts);
  report("shear in a dust step", traffic.shear);
  report("gravity in a dust step", traffic.gravity);
  report("balance in a dust step", traffic.balance);
  report("snapshots, for each", traffic.checkpoint);
  report("start from a file", traffic.start);
  if (model.balance.loans > 0)
    out << fmt::format("# model: a plan has {:.0f} loans, and takes each rank {:.3g} s\n",
                       model.balance.loans, model.balance.planning_seconds);
  std::vector<std::string> shares;
  for (const auto& [part, seconds] : model.seconds)
    shares.push_back(fmt::format("{} {:.2f}%", part, 100 * seconds / model.total_seconds()));
  out << fmt::format("# model: a dust step takes {:.3g} s: {}\n", model.total_seconds(),
                     fmt::join(shares, ", "))
      << fmt::format("# efficiency to expect: {:.0f}%. This is a model, not a measurement{}\n",
                     100 * model.efficiency(),
                     knows_dust
                         ? ""
                         : ", and it takes the dust to be smooth; --snapshot shows it your clumps");
}

void advise_on_ranks(const RunFile& run, const Index3& split, const CheckOptions& options,
                     std::ostream& out) {
  constexpr double worthwhile = 0.5, most_cells = 4e10;
  const ModelAssumptions assumed = ModelAssumptions::from(options.model);
  if (double(Grid(run.parameters.grid).cell_count()) >
      most_cells / std::pow(8, 3 - Grid(run.parameters.grid).dimensions())) {
    out << "# note: this grid is too large for the model of many ranks\n";
    return;
  }
  report_model(ScalingModel(run.parameters, split, options.snapshot, assumed),
               !options.snapshot.empty(), out);
  out << fmt::format(
      "# most ranks worth queueing for: {}, the largest power of two that the model gives {:.0f}% "
      "or more\n",
      most_ranks_worth_using(run, options.snapshot, assumed, worthwhile), 100 * worthwhile);
}

}  // namespace

// The figures are comments, so the output is itself a run file.
void check_command(const CheckOptions& options, std::ostream& out, std::ostream& err) {
  RunFile run =
      parse_run_file(read_run_file(options.run_file), options.run_file, options.overrides);
  const Parameters& parameters = run.parameters;
  ModelAssumptions::from(options.model);  // refuses a bad one before anything is printed
  const bool from_file = parameters.initial.type == InitialType::file;
  if (from_file || !options.snapshot.empty()) h5::prepare_libraries();
  const std::optional<SourceFile> source =
      from_file ? std::optional(open_source(run)) : std::nullopt;
  const double start = source ? source->time : 0;
  const Index3 asked = parameters.parallel.ranks.value_or(Index3{1, 1, 1});
  const double ranks_asked =
      std::min(double(asked[X]) * double(asked[Y]) * double(asked[Z]), 0x1p24);
  const int ranks = options.ranks > 0 ? options.ranks : int(ranks_asked);
  const Index3 split = choose_split(run, ranks);
  const std::unique_ptr<Setup> setup = make_setup(parameters);
  const StepLimits limits = initial_step_limits(parameters, *setup);

  std::optional<BalanceForecast> balance;
  if (!options.snapshot.empty()) balance = forecast_balance(parameters, split, options.snapshot);

  const double memory = memory_per_rank(parameters, split);
  const double step = plan_steps(parameters, limits).gas;
  out << to_yaml(parameters) << '\n'
      << fmt::format("# split: {} rank{} as [{}, {}, {}], in blocks of up to {} cells\n", ranks,
                     ranks == 1 ? "" : "s", split[X], split[Y], split[Z],
                     format_sides(largest_block(Grid(parameters.grid), split)))
      << fmt::format("# memory per rank: {}\n", format_bytes(memory))
      << fmt::format("# expected steps: {:.0f} of {:.3g} each; {} add more\n",
                     std::ceil((parameters.time.end - start) / step), step,
                     parameters.numerics.drag == DragMethod::automatic
                         ? "fast flows"
                         : "fast flows and dense clumps");
  if (const double gain = gain_from_subcycling(parameters, limits); gain > 1.5)
    out << fmt::format(
        "# note: numerics.subcycles: auto would make this run about {:.1f} times as fast\n", gain);
  if (config::is_wave_setup(parameters) && parameters.numerics.subcycles != 1)
    out << "# note: subcycling damps sound, and so any real sound in this wave too\n";
  if (parameters.disk.self_gravity.strength > 0)
    out << fmt::format("# Roche density: {:.4g}\n", parameters.disk.self_gravity.roche_density());
  if (const auto cells = cells_per_critical_wavelength(parameters))
    out << fmt::format("# cells per critical wavelength of the layer: {:.3g}\n", *cells);
  if (parameters.grid.cells[Y] > 1)
    out << fmt::format("# orbital advection: {}\n", advects_orbit(parameters) ? "on" : "off");
  report_bump(parameters, out);
  if (const auto note = note_on_walls(run)) out << "# note: " << *note << '\n';
  if (balance) report_balance(*balance, {parameters, split, *balance, 1}, out);
  if (options.ranks > 1) advise_on_ranks(run, split, options, out);
  report_hyperdiffusion(parameters, *setup, out);
  std::vector<std::string> warnings = cautions(run);
  if (source) {
    for (std::string change : changes_from(*source, parameters)) {
      std::ranges::replace_if(
          change, [](char c) { return c == '\n' || c == '\r'; }, ' ');
      out << "# note: " << change << '\n';
    }
    if (const auto warning = swapped_axes(*source, run)) warnings.push_back(*warning);
  }
  for (const std::string& caution : warnings) {
    err << "streamsim: warning: " << caution << '\n';
  }
  if (memory > memory_of_node())
    out << fmt::format("# warning: one rank would not fit in this machine's {}\n",
                       format_bytes(memory_of_node()));
}

}  // namespace streamsim
