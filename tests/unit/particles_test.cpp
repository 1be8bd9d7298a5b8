// The errors that Appendix A of Youdin & Johansen (2007) derives, sharpening, and sorting.

#include <gtest/gtest.h>

#include <random>

#include "small_box.hpp"
#include "streamsim/particles/clouds.hpp"
#include "streamsim/particles/sharpening.hpp"

namespace streamsim {
namespace {

constexpr Index line_cells = 64, per_cell = 40;
constexpr double k_dx = two_pi / line_cells, k_dx2 = k_dx * k_dx, k_dx3 = k_dx2 * k_dx;

/// One wavelength along an axis, finely sampled by particles.
struct Line {
  Axis axis;
  Mesh mesh;
  ParticleSet set;

  explicit Line(Axis along)
      : axis(along),
        mesh(small_box({along == X ? line_cells : 3, along == Y ? line_cells : 4,
                        along == Z ? line_cells : 5})) {
    for (Index n = 0; n < line_cells * per_cell; ++n) {
      Particle particle{n, {0.11, -0.23, 0.07}, {}};
      particle.x[axis] = ((double(n) + 0.5) / (line_cells * per_cell) - 0.5) * box_size[axis];
      set.append(particle);
    }
  }

  [[nodiscard]] double phase(const Vec3& x) const {
    return two_pi * x[axis] / box_size[axis] + 0.4;
  }

  /// Calls visit(value, phase, offset from the cell's centre) with cos(phase) at each particle.
  template <class Visit>
  void interpolate(Interpolation scheme, Visit&& visit) {
    Field field(mesh, vector_shape);
    for_each_value(mesh, field, with_ghosts(mesh),
                   [&](double& value, int c, Vec3 x) { value = (c + 1) * std::cos(phase(x)); });
    Clouds<Dimensions<true, true>> clouds(mesh.grid, mesh.block);
    std::array<Pack3, packets_per_batch> u;
    for (Index first = 0; first < set.size(); first += particles_per_batch) {
      clouds.locate(set.packets() + first / pack_size, set.size() - first);
      clouds.weigh(weight_function(scheme));
      clouds.interpolate(field, u.data());
      for (int n = 0; n < clouds.count(); ++n) {
        visit(u[n / pack_size][axis][n % pack_size] / (axis + 1), phase(set.get(first + n).x),
              (double((first + n) % per_cell) + 0.5) / per_cell - 0.5);
      }
    }
  }

  /// The amplitude on the grid of a wave that the particles carry.
  double assigned_amplitude(Assignment scheme) {
    Field deposit(mesh, deposit_shape);
    Clouds<Dimensions<true, true>> clouds(mesh.grid, mesh.block);
    for (Index first = 0; first < set.size(); first += particles_per_batch) {
      clouds.locate(set.packets() + first / pack_size, set.size() - first);
      std::array<Pack4, packets_per_batch> carried{};
      for (int n = 0; n < clouds.count(); ++n)
        carried[n / pack_size][2][n % pack_size] = std::cos(phase(set.get(first + n).x));
      for (int p = 0; p < clouds.packet_count(); ++p) clouds.carry(p, carried[p]);
      clouds.weigh(weight_function(scheme));
      clouds.assign(deposit);
    }
    double sum = 0;
    for_each_value(mesh, deposit, with_ghosts(mesh), [&](double value, int member, Vec3 x) {
      if (member == 2) sum += value * std::cos(phase(x));
    });
    return 2 * sum / double(set.size());
  }
};

TEST(Interpolation, SplineSmoothsAndAddsLittleNoise) {
  for (const Axis axis : axes) {
    Line(axis).interpolate(Interpolation::spline, [](double value, double phase, double d) {
      const double noise = k_dx3 / 24 * d * (1 - 4 * d * d);
      ASSERT_NEAR(value, std::cos(phase) * (1 - k_dx2 / 8) + std::sin(phase) * noise,
                  0.02 * k_dx2 * k_dx2);
    });
  }
}

TEST(Interpolation, PolynomialKeepsTheAmplitudeAndAddsMoreNoise) {
  for (const Axis axis : axes) {
    Line(axis).interpolate(Interpolation::polynomial, [](double value, double phase, double d) {
      const double noise = k_dx3 / 6 * d * (1 - d * d);
      ASSERT_NEAR(value, std::cos(phase) + std::sin(phase) * noise, 0.03 * k_dx2 * k_dx2);
    });
  }
}

TEST(Interpolation, LinearAndNearestAreWhatTheySay) {
  for (const Axis axis : axes) {
    Line line(axis);
    line.interpolate(Interpolation::nearest, [](double value, double phase, double d) {
      ASSERT_NEAR(value, std::cos(phase - d * k_dx), 1e-13);
    });
    line.interpolate(Interpolation::linear, [](double value, double phase, double d) {
      const double centre = phase - d * k_dx, neighbour = centre + std::copysign(k_dx, d);
      ASSERT_NEAR(value, std::lerp(std::cos(centre), std::cos(neighbour), std::abs(d)), 1e-13);
    });
  }
}

TEST(Assignment, EachSchemeSmoothsByItsShare) {
  for (const Axis axis : axes) {
    Line line(axis);
    EXPECT_NEAR(k_dx2 / (1 - line.assigned_amplitude(Assignment::tsc)), 8, 0.02);
    EXPECT_NEAR(k_dx2 / (1 - line.assigned_amplitude(Assignment::cic)), 12, 0.02);
    EXPECT_NEAR(k_dx2 / (1 - line.assigned_amplitude(Assignment::ngp)), 24, 0.03);
  }
}

/// What is left after sharpening a wave that a spline of this order has smoothed.
double sharpening_error(Assignment scheme, int order, Index refinement) {
  const Mesh mesh = small_box({13 * refinement, 11 * refinement, 12 * refinement});
  Vec3 k{};
  double window = 1, worst = 0;
  for (const Axis axis : axes) {
    k[axis] = two_pi / box_size[axis];
    const double half = k[axis] * mesh.grid.spacing(axis) / 2;
    window *= std::pow(std::sin(half) / half, order);
  }
  Field smooth(mesh, vector_shape), sharp(mesh, vector_shape);
  for_each_value(mesh, smooth, with_ghosts(mesh), [&](double& value, int c, Vec3 x) {
    value = window * std::cos(phase_at(k, x) + c);
  });
  Sharpener(weight_function(scheme)).apply(mesh, smooth, 0, sharp);
  for_each_value(mesh, sharp, mesh.interior(), [&](double value, int c, Vec3 x) {
    worst = std::max(worst, std::abs(value - std::cos(phase_at(k, x) + c)));
  });
  return worst;
}

// The series to (k dx)^4 leaves 2e-4 on this wave, for TSC.
TEST(Sharpening, LeavesATinyErrorOfSixthOrderOrMore) {
  for (const auto& [scheme, order] :
       {std::pair{Assignment::tsc, 3}, {Assignment::cic, 2}, {Assignment::ngp, 1}}) {
    EXPECT_LT(sharpening_error(scheme, order, 1), 1.5e-5);
    const double gain = sharpening_error(scheme, order, 4) / sharpening_error(scheme, order, 8);
    EXPECT_NEAR(std::log2(gain), 6, 0.15);
  }
}

TEST(ParticleSet, SortingOrdersTheRowsAndKeepsEveryParticle) {
  const Mesh mesh = small_box({21, 4, 5});
  std::mt19937 engine(4);
  std::uniform_real_distribution<double> uniform(-0.5, 0.5);
  for (const Index count : {0, 1, 7, 64, 1001}) {
    std::vector<Particle> originals;
    ParticleSet set;
    for (Index id = 0; id < count; ++id) {
      Particle& particle = originals.emplace_back(Particle{id, {}, {}});
      for (const Axis axis : axes) {
        particle.x[axis] = uniform(engine) * box_size[axis];
        particle.v[axis] = uniform(engine);
      }
      set.append(particle);
    }
    set.sort_by_cell(mesh);

    ASSERT_EQ(set.size(), count);
    std::vector<Index> rows, copies(count);
    for (Index n = 0; n < count; ++n) {
      const Particle particle = set.get(n);
      EXPECT_EQ(++copies.at(particle.id), 1);
      EXPECT_EQ(particle.x, originals[particle.id].x);
      EXPECT_EQ(particle.v, originals[particle.id].v);
      const auto cell = [&](Axis axis) {
        return Index((particle.x[axis] + box_size[axis] / 2) / mesh.grid.spacing(axis));
      };
      rows.push_back(cell(Z) * mesh.grid.cells[Y] + cell(Y));
    }
    EXPECT_TRUE(std::is_sorted(rows.begin(), rows.end()));
  }
}

}  // namespace
}  // namespace streamsim
