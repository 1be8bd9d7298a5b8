#include "streamsim/diagnostics/measure.hpp"

#include "streamsim/diagnostics/budgets.hpp"
#include "streamsim/diagnostics/moments.hpp"
#include "streamsim/diagnostics/wave_amplitudes.hpp"

namespace streamsim {
namespace {

/// Over the whole volume. The density is taken relative to the background if `is_gas`.
Moments field_moments(const Mesh& mesh, const Field& field, int component, bool is_gas) {
  Moments block;
  for_each_row(mesh.interior(), [&](Index j, Index k) {
    const double unit = is_gas && component == density_component ? mesh.background_density(k) : 1;
    const double* values = field.row(component, j, k);
    Moments row;
    for (Index i = 0; i < mesh.block.extent(X); ++i) row.add(1, unit * values[i]);
    block.merge(row);
  });
  return block.merged(mesh.world);
}

double peak_density(const Mesh& mesh, const Field& field) {
  double peak = 0;
  for_each_row(mesh.interior(), [&](Index j, Index k) {
    const double* density = field.row(density_component, j, k);
    for (Index i = 0; i < mesh.block.extent(X); ++i) peak = std::max(peak, density[i]);
  });
  return mesh.world.max(peak);
}

void report_velocity(const char* name, const std::string& suffix, const Moments& moments,
                     Row& row) {
  row.emplace_back(name + ("_mean" + suffix), moments.mean());
  row.emplace_back(name + ("_std" + suffix), moments.deviation());
}

/// The three velocities and the height, weighted by mass.
using DustMoments = std::array<Moments, 4>;

void merge_into(DustMoments& all, const DustMoments& part) {
  for (std::size_t n = 0; n < all.size(); ++n) all[n].merge(part[n]);
}

}  // namespace

void measure(State& state, Row& row) {
  const Mesh& mesh = state.mesh;
  Row waves;

  const Field& gas = state.gas.state();
  row.emplace_back("rho_g_mean", field_moments(mesh, gas, density_component, true).mean());
  for (int c = 1; c < 4; ++c)
    report_velocity(gas_names[c], "", field_moments(mesh, gas, c, true), row);
  report_wave(state, gas, gas_names, "", waves);

  Budgets budgets(state);
  std::vector<DustMoments> by_species(state.species.size());
  DustMoments all_dust;
  state.dust().visit_parcels(
      state.gas, state.clock.time, state.drag.theta, [&](int s, std::span<const Parcel> parcels) {
        budgets.add_dust(parcels, state.species[s].stopping_time);
        const bool massless = state.species[s].density == 0;  // test particles count alike
        DustMoments batch;
        for (const Parcel& parcel : parcels) {
          const double weight = massless ? 1e-100 : parcel.mass;
          for (const Axis axis : axes) batch[axis].add(weight, parcel.w[axis]);
          batch[3].add(weight, parcel.x[Z]);
        }
        merge_into(by_species[s], batch);
        merge_into(all_dust, batch);
      });

  for (const std::optional<int> species : total_and_species(state.species_count())) {
    const std::string suffix = species_suffix(species);
    const DustMoments& moments = species ? by_species[*species] : all_dust;
    const Field& dust = state.dust_on_grid(species);
    row.emplace_back("rho_p_mean" + suffix,
                     field_moments(mesh, dust, density_component, false).mean());
    row.emplace_back("rho_p_max" + suffix, peak_density(mesh, dust));
    for (const Axis axis : axes)
      report_velocity(dust_names[1 + axis], suffix, moments[axis].merged(mesh.world), row);
    if (mesh.disk.stratified)
      row.emplace_back("h_p" + suffix, moments[3].merged(mesh.world).deviation());
    report_wave(state, dust, dust_names, suffix, waves);
  }

  budgets.report(row);
  row.insert(row.end(), waves.begin(), waves.end());
}

}  // namespace streamsim
