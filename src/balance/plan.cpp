#include "streamsim/balance/plan.hpp"

#include <algorithm>
#include <numeric>

namespace streamsim {
namespace {

// Over the mean load. Room below the smallest loan goes unused, so the target leaves more than
// that.
constexpr double planned_load = 1.02, smallest_loan = 0.015, tolerated_load = 1.1;

/// The `items` in falling order of `size`; ties keep their order.
template <class Item, class Size>
std::vector<Item> largest_first(std::vector<Item> items, Size&& size) {
  std::ranges::stable_sort(items, [&](Item a, Item b) { return size(a) > size(b); });
  return items;
}

}  // namespace

bool needs_new_plan(double most, double mean) {
  return most > std::max(tolerated_load * mean, mean + 16);
}

Plan::Plan(const Bricks& bricks, std::span<const Index> particles_by_brick) : bricks_(&bricks) {
  std::vector<Index> load = loads(particles_by_brick);
  const double mean = double(std::reduce(load.begin(), load.end())) / bricks.ranks();
  const auto target = Index(std::ceil(planned_load * mean)), least = Index(smallest_loan * mean);

  std::vector<int> lenders, borrowers;
  for (int rank = 0; rank < bricks.ranks(); ++rank)
    (load[rank] > target ? lenders : borrowers).push_back(rank);
  std::vector<std::vector<Index>> offers(bricks.ranks());
  for (Index brick = 0; brick < bricks.count(); ++brick)
    if (particles_by_brick[brick] > 0 && load[bricks.owner(brick)] > target)
      offers[bricks.owner(brick)].push_back(brick);

  for (const int lender : largest_first(lenders, [&](int rank) { return load[rank]; })) {
    const auto is_full = [&](int rank) { return target - load[rank] <= least; };
    std::erase_if(borrowers, is_full);
    const std::vector<int> nearest =
        largest_first(borrowers, [&](int rank) { return -bricks.distance(lender, rank); });
    auto borrower = nearest.begin();
    for (const Index brick :
         largest_first(offers[lender], [&](Index n) { return particles_by_brick[n]; })) {
      const Index all = particles_by_brick[brick];
      for (Index lent = 0; lent < all && load[lender] > target && borrower != nearest.end();) {
        const Index loan = std::min({all - lent, load[lender] - target, target - load[*borrower]});
        lent += loan;
        load[lender] -= loan;
        load[*borrower] += loan;
        loans_.push_back({brick, *borrower, loan, double(lent) / double(all)});
        if (is_full(*borrower)) ++borrower;
      }
    }
  }
  std::ranges::stable_sort(loans_, {}, &Loan::brick);
  first_loan_.resize(bricks.count() + 1);
  for (const Loan& loan : loans_) ++first_loan_[loan.brick + 1];
  std::partial_sum(first_loan_.begin(), first_loan_.end(), first_loan_.begin());
}

int Plan::holder(Index brick, Index id) const {
  if (lends(brick)) {
    // Multiples of the golden ratio spread any run of ids evenly over [0, 1).
    const double lot = double((std::uint64_t(id) * 0x9e3779b97f4a7c15) >> 11) * 0x1p-53;
    const std::span shares(&loans_[first_loan_[brick]],
                           first_loan_[brick + 1] - first_loan_[brick]);
    const auto loan = std::ranges::upper_bound(shares, lot, {}, &Loan::share_end);
    if (loan != shares.end()) return loan->borrower;
  }
  return bricks_->owner(brick);
}

std::vector<Index> Plan::loads(std::span<const Index> particles_by_brick) const {
  std::vector<Index> load(bricks_->ranks());
  for (Index brick = 0; brick < bricks_->count(); ++brick)
    load[bricks_->owner(brick)] += particles_by_brick[brick];
  for (const Loan& loan : loans_) {
    load[bricks_->owner(loan.brick)] -= loan.particles;
    load[loan.borrower] += loan.particles;
  }
  return load;
}

}  // namespace streamsim
