#include "streamsim/particles/migration.hpp"

#include <algorithm>
#include <numeric>

#include "streamsim/mesh/split.hpp"

namespace streamsim {
namespace {

void bring_into_box(const Mesh& mesh, double time, Particle& particle) {
  for (const Axis axis : axes) {  // x first, since crossing it moves y
    const double length = mesh.grid.size[axis];
    double& x = particle.x[axis];
    if (x >= -length / 2 && x < length / 2) continue;
    if (mesh.has_walls(axis)) {
      x = std::copysign(length, x) - x;
      particle.v[axis] = -particle.v[axis];
    } else {
      const double crossings = std::floor(x / length + 0.5);
      x -= crossings * length;
      if (mesh.is_sheared(axis)) particle.x[Y] += crossings * mesh.shear_offset(time);
    }
    x = std::clamp(x, -length / 2, std::nextafter(length / 2, 0.0));
  }
}

/// Along `axis`. A position that is not finite goes to the first rank, and the run then fails.
int owner(const Mesh& mesh, Axis axis, const Particle& particle) {
  const Index cells = mesh.grid.cells[axis];
  const double cell = particle.x[axis] * mesh.grid.inverse_spacing(axis) + 0.5 * double(cells);
  const Index inside = cell > 0 ? Index(std::min(cell, double(cells - 1))) : 0;
  return int(share_owner(cells, mesh.split[axis], inside));
}

bool is_at_home(const Mesh& mesh, const Particle& particle) {
  return std::ranges::all_of(axes, [&](Axis axis) {
    return mesh.split[axis] == 1 || owner(mesh, axis, particle) == mesh.lines[axis].rank();
  });
}

/// Moves the travellers along one axis, keeping their order.
void route(const Mesh& mesh, Axis axis, std::vector<Particle>& travellers) {
  const Communicator& line = mesh.lines[axis];
  std::vector<int> leaving(line.size()), place(line.size());
  for (const Particle& particle : travellers) ++leaving[owner(mesh, axis, particle)];
  std::exclusive_scan(leaving.begin(), leaving.end(), place.begin(), 0);
  std::vector<Particle> outgoing(travellers.size());
  for (const Particle& particle : travellers)
    outgoing[place[owner(mesh, axis, particle)]++] = particle;

  const std::vector<int> arriving = line.swap_counts(leaving);
  travellers.resize(std::reduce(arriving.begin(), arriving.end()));
  line.exchange(outgoing.data(), leaving, travellers.data(), arriving, sizeof(Particle));
}

void deliver(const Mesh& mesh, std::vector<Particle>& travellers, ParticleSet& set) {
  for (const Axis axis : axes)
    if (mesh.split[axis] > 1) route(mesh, axis, travellers);
  for (const Particle& particle : travellers) set.append(particle);
}

}  // namespace

void populate(const Mesh& mesh, Index begin, Index end,
              const std::function<void(Index, std::span<Particle>)>& make, ParticleSet& set) {
  constexpr Index batch_size = 1 << 14;
  const auto longest = Index(mesh.world.max(double(end - begin)));
  std::vector<Particle> batch;
  for (Index first = begin; first < begin + longest; first += batch_size) {
    batch.resize(std::clamp<Index>(end - first, 0, batch_size));
    mesh.world.together([&] {
      if (!batch.empty()) make(first, batch);
    });
    for (Particle& particle : batch) bring_into_box(mesh, 0, particle);
    deliver(mesh, batch, set);
  }
}

void migrate(const Mesh& mesh, double time, const std::vector<Index>& outliers, ParticleSet& set) {
  std::vector<Particle> travellers;
  for (Index last = std::ssize(outliers) - 1; last >= 0; --last) {  // removal refills from the end
    const Index n = outliers[last];
    if (n >= set.size()) continue;
    Particle particle = set.get(n);
    bring_into_box(mesh, time, particle);
    if (is_at_home(mesh, particle)) {
      set.set(n, particle);
    } else {
      travellers.push_back(particle);
      set.remove(n);
    }
  }
  deliver(mesh, travellers, set);
}

}  // namespace streamsim
