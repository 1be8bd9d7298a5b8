#pragma once

#include "streamsim/config/parameters.hpp"
#include "streamsim/mesh/random.hpp"
#include "streamsim/mesh/split.hpp"

namespace streamsim {

/// A fixed sample of a run of ids: one at random from each of `count` equal parts.
class Selection {
 public:
  Selection(Index first_id, Index ids, Index count)
      : first_(first_id),
        ids_(ids),
        count_(std::min(count, ids)),
        per_id_(double(count_) / double(ids)) {}

  [[nodiscard]] Index count() const { return count_; }

  [[nodiscard]] Index id(Index slot) const {
    if (count_ == ids_) return first_ + slot;
    const Index begin = share_begin(ids_, count_, slot),
                width = share_begin(ids_, count_, slot + 1) - begin;
    return first_ + begin + Index(scramble(first_, slot) % width);
  }

  /// -1 if it is not in the sample.
  [[nodiscard]] Index slot(Index particle_id) const {
    if (count_ == ids_) return particle_id - first_;
    const auto guess = Index((double(particle_id - first_) + 0.5) * per_id_);
    for (const Index slot : {guess, guess + 1, guess - 1})
      if (slot >= 0 && slot < count_ && id(slot) == particle_id) return slot;
    return -1;
  }

 private:
  Index first_, ids_, count_;
  double per_id_;
};

}  // namespace streamsim
