// Seeded properties of the planner.

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "streamsim/balance/plan.hpp"

namespace streamsim {
namespace {

TEST(Plan, EvensOutAnyClumpsAndItsLotsFollowIt) {
  std::mt19937 engine(11);
  std::lognormal_distribution<double> clumpy(0, 3);
  for (int trial = 0; trial < 40; ++trial) {
    const Grid grid({{40 + Index(engine() % 60), trial % 2 == 0 ? 1 : 21, 50}, {0.7, 1.3, 0.9}});
    const Index3 split{1 + Index(engine() % 5), trial % 2 == 0 ? 1 : 2, 2 + Index(engine() % 7)};
    const Bricks bricks(grid, split);
    std::vector<double> shares(bricks.count());
    for (double& share : shares) share = clumpy(engine);
    if (trial % 4 == 0)
      shares[engine() % shares.size()] = 9 * std::reduce(shares.begin(), shares.end());
    std::discrete_distribution<Index> draw(shares.begin(), shares.end());
    std::vector<Index> places(2000 * bricks.ranks()), counts(bricks.count());
    for (Index& brick : places) ++counts[brick = draw(engine)];

    const Plan plan(bricks, counts);
    EXPECT_LE(std::ranges::max(plan.loads(counts)), 2041) << trial;
    std::vector<Index> held(bricks.ranks());
    for (Index id = 0; id < std::ssize(places); ++id) ++held.at(plan.holder(places[id], id));
    EXPECT_LE(std::ranges::max(held), 2200) << trial;
  }
}

TEST(Bricks, TileTheBlocks) {
  const Grid grid({{37, 20, 19}, {0.7, 1.3, 0.9}});
  const Bricks bricks(grid, {2, 3, 2});
  std::vector<Index> cells(bricks.ranks());
  for (Index brick = 0; brick < bricks.count(); ++brick) {
    const Box box = bricks.box(brick);
    cells[bricks.owner(brick)] += box.count();
    EXPECT_EQ(bricks.at({grid.centre(X, box.end[X] - 1), grid.centre(Y, box.begin[Y]),
                         grid.centre(Z, box.end[Z] - 1)}),
              brick);
  }
  EXPECT_EQ(cells.front(), 18 * 6 * 9);
  EXPECT_EQ(cells.back(), 19 * 7 * 10);
}

}  // namespace
}  // namespace streamsim
