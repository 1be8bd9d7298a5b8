#include "streamsim/diagnostics/wave_amplitudes.hpp"

#include "streamsim/setup/waves.hpp"

namespace streamsim {

void report_wave(const State& state, const Field& field, const std::array<const char*, 4>& names,
                 const std::string& suffix, Row& row) {
  const std::optional<Vec3> k = wavevector(state.parameters, state.clock.time);
  if (!k) return;
  const Mesh& mesh = state.mesh;
  std::array<std::vector<Complex>, 3> phases;
  for (const Axis axis : axes)
    for (Index n = 0; n < mesh.block.extent(axis); ++n)
      phases[axis].push_back(std::polar(1.0, -(*k)[axis] * mesh.centre(axis, n)));

  // A travelling wave is the sum of two exponentials, and a standing one of four.
  const double terms = state.parameters.initial.type == InitialType::eigenmode ? 4 : 2;
  for (int c = 0; c < 4; ++c) {
    // Any constant near the mean will do: taking it off spares the digits of a tiny wave.
    const double level = mesh.world.max(field.row(c, 0, 0)[0]);
    Complex sum = 0;
    for_each_row(mesh.interior(), [&](Index j, Index l) {
      const double* values = field.row(c, j, l);
      Complex along_x = 0;
      for (Index i = 0; i < mesh.block.extent(X); ++i)
        along_x += (values[i] - level) * phases[X][i];
      sum += along_x * phases[Y][j] * phases[Z][l];
    });
    std::array parts{sum.real(), sum.imag()};
    mesh.world.sum(parts);
    const Complex amplitude = terms * Complex(parts[0], parts[1]) / double(mesh.grid.cell_count());
    row.emplace_back("amp_" + (names[c] + suffix), std::abs(amplitude));
    row.emplace_back("phase_" + (names[c] + suffix), std::arg(amplitude));
  }
}

}  // namespace streamsim
