#pragma once

#include <cmath>

#include "streamsim/mesh/communicator.hpp"

namespace streamsim {

/// A weighted mean and variance. Sums are taken about the first value, so a wave a millionth the
/// size of the drift keeps its digits.
class Moments {
 public:
  void add(double weight, double value) {
    if (weight_ == 0) origin_ = value;
    const double deviation = value - origin_;
    weight_ += weight;
    first_ += weight * deviation;
    second_ += weight * deviation * deviation;
  }

  void merge(const Moments& other) {
    if (weight_ == 0) origin_ = other.origin_;
    const Moments moved = other.about(origin_);
    weight_ += moved.weight_;
    first_ += moved.first_;
    second_ += moved.second_;
  }

  /// Those of all ranks together.
  [[nodiscard]] Moments merged(const Communicator& world) const {
    std::array sums{weight_, weight_ * mean()};
    world.sum(sums);
    Moments all = about(sums[0] > 0 ? sums[1] / sums[0] : 0);
    std::array deviations{all.first_, all.second_};
    world.sum(deviations);
    all.weight_ = sums[0];
    all.first_ = deviations[0];
    all.second_ = deviations[1];
    return all;
  }

  [[nodiscard]] double mean() const { return weight_ > 0 ? origin_ + first_ / weight_ : 0; }

  [[nodiscard]] double deviation() const {
    return weight_ > 0 ? std::sqrt(std::max(0.0, about(mean()).second_ / weight_)) : 0;
  }

 private:
  [[nodiscard]] Moments about(double origin) const {
    const double shift = origin_ - origin;
    Moments moved = *this;
    moved.origin_ = origin;
    moved.first_ += weight_ * shift;
    moved.second_ += shift * (2 * first_ + weight_ * shift);
    return moved;
  }

  double origin_ = 0, weight_ = 0, first_ = 0, second_ = 0;
};

}  // namespace streamsim
