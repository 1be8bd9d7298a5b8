#pragma once

#include <vector>

#include "streamsim/mesh/halo.hpp"
#include "streamsim/particles/clouds.hpp"
#include "streamsim/particles/lookout.hpp"

namespace streamsim {

/// The fields that particles may interpolate in one pass. Each has a vector in its last components.
using GivenFields = std::array<const Field*, 3>;

/// Some particles of one species, as a kernel sees them.
template <class Dimensions>
struct Batch {
  using Dims = Dimensions;

  Clouds<Dims>& clouds;  ///< located, but not yet weighed
  const GivenFields& given;
  Field& deposit;
  Packet* now;
  Packet* before;  ///< the state before the last RK stage
  Index first;     ///< the number of now[0] in its set
  Lookout& lookout;

  /// Shows the state that ends a step, `now` or `before`, to the survey and to migration.
  void look_over(const Packet* packets) const {
    lookout.inspect<Dims>(packets, first, clouds.packet_count());
  }
};

/// The one place where the grid and the particles meet. A pass over the particles is
///
///     give(field);  for_each_batch(species, kernel) for each species;  collect(time, shift, take);
///
/// or either half of that. Only this class knows where a particle is held.
class Meeting {
 public:
  Meeting(const Mesh& mesh, Halo& halo, Timers& timers, int species_count);

  ParticleSet& set(int species) { return flocks_[species].set; }
  [[nodiscard]] const ParticleSet& set(int species) const { return flocks_[species].set; }

  /// Their ghost cells are set. Collective.
  void give(const GivenFields& fields) { given_ = fields; }

  /// Calls kernel(batch) for all of this rank's particles of one species, with their clouds at the
  /// places that they have, or had before the last stage.
  enum class Places { now, before };
  template <class Kernel>
  void for_each_batch(int species, Kernel&& kernel, Places places = Places::now);

  /// Makes `before`, where a kernel has written an RK stage, the present state.
  void swap_stages(int species) { set(species).swap_stages(); }

  /// Calls take(j, k)(i, values) for each pack of cells in the block, with all that the clouds have
  /// assigned to it, and forgets that. Collective.
  template <class Take>
  void collect(double time, Shift shift, Take&& take);

  /// Of the particles that were last looked over; not collective.
  [[nodiscard]] Survey survey() const;
  [[nodiscard]] bool strayed() const { return strayed_; }

  void look_over_all();
  void forget_survey();

  /// Wraps, reflects and hands over the particles that the last look found outside. Collective.
  void migrate(double time);

  void sort();

 private:
  struct Flock {
    ParticleSet set;
    Lookout lookout;
  };

  const Mesh& mesh_;
  Halo& halo_;
  Timers& timers_;
  std::vector<Flock> flocks_;
  GivenFields given_{};
  Field deposit_;  // zero between passes
  bool strayed_ = false;
};

template <class Kernel>
void Meeting::for_each_batch(int species, Kernel&& kernel, Places places) {
  with_dimensions(
      mesh_.grid, [&](auto dims) __attribute__((flatten, noinline)) {
        using Dims = decltype(dims);
        Flock& flock = flocks_[species];
        Clouds<Dims> clouds(mesh_.grid, mesh_.block);
        Packet *now = flock.set.packets(), *before = flock.set.packets_before();
        for (Index first = 0; first < flock.set.packet_count(); first += packets_per_batch) {
          clouds.locate((places == Places::now ? now : before) + first,
                        flock.set.size() - first * pack_size);
          kernel(Batch<Dims>{clouds, given_, deposit_, now + first, before + first, first,
                             flock.lookout});
        }
        strayed_ |= clouds.strayed();
      });
}

template <class Take>
void Meeting::collect(double time, Shift shift, Take&& take) {
  halo_.fold(deposit_, time, shift);
  const Index nx = mesh_.block.extent(X);
  for_each_row(mesh_.interior(), [&](Index j, Index k) {
    double* row = deposit_.row(0, j, k);
    auto take_pack = take(j, k);
    for (Index i = 0; i < nx; i += pack_size) {
      for (int line = 0; line < 4 * pack_size; line += 8) prefetch(row + 4 * i, 512 + line);
      const Pack4 values = load_transposed(row + 4 * i);
      for (int n = 0; n < 4; ++n) store(row + 4 * i + n * pack_size, Pack{});
      take_pack(i, values);
    }
  });
}

}  // namespace streamsim
