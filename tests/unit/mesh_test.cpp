// Ghost cells, the shear shift, and the split over ranks.

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "small_box.hpp"
#include "streamsim/config/errors.hpp"
#include "streamsim/mesh/exact_sum.hpp"
#include "streamsim/mesh/halo.hpp"
#include "streamsim/mesh/split.hpp"

namespace streamsim {
namespace {

constexpr std::array<Index3, 7> grids{
    {{7, 6, 5}, {3, 9, 4}, {5, 1, 3}, {1, 5, 4}, {4, 2, 3}, {2, 1, 3}, {1, 1, 6}}};
constexpr std::array shapes{fluid_shape, vector_shape, deposit_shape};

std::vector<double> values_in(const Mesh& mesh, Field& field, const Box& box) {
  std::vector<double> values;
  for_each_value(mesh, field, box, [&](double value, int, Vec3) { values.push_back(value); });
  return values;
}

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Calls check(mesh, halo, random_field) for each grid, boundary and shape of field.
template <class Check>
void for_each_halo(Check&& check) {
  std::mt19937 engine(1);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (const Index3& cells : grids) {
    for (const bool walls : {false, true}) {
      SCOPED_TRACE(testing::PrintToString(cells) + (walls ? " with walls" : ""));
      const Mesh mesh = small_box(cells, {.shear = 1.2, .stratified = walls});
      Timers timers;
      Halo halo(mesh, timers);
      for (const FieldShape shape : shapes) {
        check(mesh, halo, [&] {
          Field field(mesh, shape);
          for_each_value(mesh, field, with_ghosts(mesh),
                         [&](double& value, int, Vec3) { value = uniform(engine); });
          return field;
        });
      }
    }
  }
}

TEST(Halo, FoldIsTheTransposeOfFill) {
  for_each_halo([](const Mesh& mesh, Halo& halo, auto random_field) {
    Field f = random_field(), g = random_field();
    halo.fill(f, 4.37);
    const Box all = with_ghosts(mesh), inside = mesh.interior();
    const double filled = dot(values_in(mesh, f, all), values_in(mesh, g, all));
    halo.fold(g, 4.37);
    EXPECT_NEAR(dot(values_in(mesh, f, inside), values_in(mesh, g, inside)), filled, 1e-10);
  });
}

TEST(Halo, FoldKeepsSumsAndClearsTheGhostCells) {
  for_each_halo([](const Mesh& mesh, Halo& halo, auto random_field) {
    Field field = random_field();
    const auto sums = [&](const Box& box) {
      std::array<double, 4> sum{};
      for_each_value(mesh, field, box, [&](double value, int n, Vec3) { sum[n] += value; });
      return sum;
    };
    const auto before = sums(with_ghosts(mesh));
    halo.fold(field, 0.61);
    EXPECT_EQ(sums(with_ghosts(mesh)), sums(mesh.interior()));
    // A wall takes up vertical momentum, which is the last member.
    const int kept = field.shape().components * field.shape().width - int(mesh.disk.stratified);
    for (int n = 0; n < kept; ++n) EXPECT_NEAR(sums(mesh.interior())[n], before[n], 1e-10);
  });
}

TEST(Halo, FillContinuesAShearingWaveIntoEveryCorner) {
  constexpr double q = 1.2;
  for (const Index ny : {7, 8}) {
    for (const bool walls : {false, true}) {
      const Mesh mesh = small_box({5, ny, 4}, {.shear = q, .stratified = walls});
      Timers timers;
      Halo halo(mesh, timers);
      for (const double time : {0.0, 0.37, 9.1}) {
        const double k_y = 3 * two_pi / box_size[Y], k_z = two_pi / box_size[Z];
        const Vec3 k{-two_pi / box_size[X] + q * k_y * time, k_y, 0};
        // Between walls half a wavelength fits, odd about them in u_z and even in the rest.
        const auto wave = [&](int member, const Vec3& x) {
          const double half = k_z * (x[Z] + box_size[Z] / 2) / 2;
          const double mirrored = member == 3 ? std::sin(half) : std::cos(half);
          return std::cos(phase_at(k, x) + member) * (walls ? mirrored : std::cos(k_z * x[Z] + 1));
        };
        Field field(mesh, fluid_shape);
        for_each_value(mesh, field, mesh.interior(),
                       [&](double& value, int member, Vec3 x) { value = wave(member, x); });
        halo.fill(field, time);
        for_each_value(mesh, field, with_ghosts(mesh), [&](double value, int member, Vec3 x) {
          ASSERT_NEAR(value, wave(member, x), 1e-12) << "t = " << time << ", ny = " << ny;
        });
      }
    }
  }
}

TEST(Split, SharesAreEvenAndKnowTheirItems) {
  std::mt19937 engine(2);
  const auto up_to = [&](Index most) { return 1 + Index(engine() % most); };
  for (int trial = 0; trial < 2000; ++trial) {
    const Index total = up_to(trial % 2 == 0 ? 50 : (1 << 30) - 1);
    const Index parts = up_to(std::min<Index>(total, 5000)), part = up_to(parts) - 1;
    const Index begin = share_begin(total, parts, part), end = share_begin(total, parts, part + 1);
    ASSERT_EQ(share_begin(total, parts, 0), 0);
    ASSERT_EQ(share_begin(total, parts, parts), total);
    ASSERT_LT(std::abs((end - begin) * parts - total), parts);
    ASSERT_EQ(share_owner(total, parts, begin), part);
    ASSERT_EQ(share_owner(total, parts, end - 1), part);
  }
}

RunFile run_on(const Index3& cells) {
  RunFile run;
  run.parameters.grid = {cells, box_size};
  run.parameters.dust.stopping_time = {0.3};
  return run;
}

TEST(Split, AutoFindsOneWheneverOneExists) {
  std::mt19937 engine(3);
  const auto up_to = [&](Index most) { return 1 + Index(engine() % most); };
  for (int trial = 0; trial < 300; ++trial) {
    const Index3 cells{up_to(20), up_to(20), up_to(20)};
    const Index ranks = up_to(24);
    const auto works = [&](const Index3& split) {
      bool thick = true;
      for (const Axis axis : axes) thick &= split[axis] == 1 || cells[axis] >= 3 * split[axis];
      return thick && split[X] * split[Y] * split[Z] == ranks;
    };
    bool possible = false;
    for (Index px = 1; px <= ranks; ++px)
      for (Index py = 1; py <= ranks; ++py) possible |= works({px, py, ranks / px / py});
    if (possible) {
      EXPECT_TRUE(works(choose_split(run_on(cells), int(ranks)))) << trial;
    } else {
      EXPECT_THROW(choose_split(run_on(cells), int(ranks)), InputError) << trial;
    }
  }
}

TEST(Split, AutoLeavesNoRankAboveASettledLayer) {
  RunFile run = run_on({128, 1, 512});
  EXPECT_GT(choose_split(run, 8)[Z], 2);
  run.parameters.disk.stratified = true;
  EXPECT_LE(choose_split(run, 8)[Z], 2);
}

TEST(ExactSum, LosesNothingInAnyOrder) {
  std::mt19937 engine(9);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<double> terms{0.375};
  for (int n = 0; n < 500; ++n) {
    const double term = uniform(engine) * std::pow(10, 100 * uniform(engine));
    terms.insert(terms.end(), {term, -term / 2, -term / 2});
  }
  for (int trial = 0; trial < 5; ++trial) {
    std::ranges::shuffle(terms, engine);
    ExactSum sum;
    for (const double term : terms) sum += term;
    EXPECT_EQ(sum.total(Communicator::world()), 0.375);
    sum += INFINITY;
    EXPECT_TRUE(std::isnan(sum.total(Communicator::world())));
  }
}

}  // namespace
}  // namespace streamsim
