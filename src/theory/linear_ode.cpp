#include "streamsim/theory/linear_ode.hpp"

// The discontinuous Galerkin method in time, a close relative of Radau IIA. Over a step, mapped to
// -1 <= s <= 1, the solution is a Legendre series sum c_n P_n(s), n <= N. The step is L-stable and
// of order 2N + 1, and the size of c_N bounds its error.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "streamsim/config/errors.hpp"

namespace streamsim {
namespace {

constexpr int legendre_degree = 10;  // N
constexpr double legendre_tolerance = 1e-9;

// The integrals of P_m P_n, s P_m P_n and, with the jump at s = -1, P_m dP_n/ds.
double legendre_overlap(int m, int n) { return m == n ? 2.0 / (2 * n + 1) : 0; }
double legendre_moment(int m, int n) {
  return std::abs(m - n) == 1 ? 2.0 * std::max(m, n) / ((2 * m + 1) * (2 * n + 1)) : 0;
}
double legendre_derivative(int m, int n) { return n >= m || (m + n) % 2 == 0 ? 1 : -1; }

struct GalerkinStep {
  ComplexVector f;  ///< at the end
  double error;     ///< relative
};

// Projected on each P_m, df/ds = (h/2) [L(t + h/2) + s (h/2) L_1] f is a linear system for the c_n,
// with P_m(-1) f(t) on the right.
GalerkinStep galerkin_step(const LinearOde& ode, const ComplexVector& f, double t, double h) {
  const std::size_t size = f.size();
  ComplexMatrix system(size * (legendre_degree + 1));
  ComplexVector start(system.size());
  for (int m = 0; m <= legendre_degree; ++m) {
    for (int n = 0; n <= legendre_degree; ++n) {
      const double weight_0 = h / 2 * legendre_overlap(m, n);
      const double weight_1 = (t + h / 2) * weight_0 + h * h / 4 * legendre_moment(m, n);
      for (std::size_t j = 0; j < size; ++j) {
        for (std::size_t i = 0; i < size; ++i) {
          system(m * size + i, n * size + j) = -weight_0 * ode.L_0(i, j) - weight_1 * ode.L_1(i, j);
        }
        system(m * size + j, n * size + j) += legendre_derivative(m, n);
      }
    }
    for (std::size_t i = 0; i < size; ++i) start[m * size + i] = m % 2 == 0 ? f[i] : -f[i];
  }

  const ComplexVector c = solve_linear_system(system, start);
  ComplexVector end(size);
  for (std::size_t i = 0; i < c.size(); ++i) end[i % size] += c[i];  // P_n(1) = 1
  // The floor lets a solution decay to nothing without stalling the steps.
  const double scale = std::max(max_norm(f), std::sqrt(std::numeric_limits<double>::min()));
  return {.f = end, .error = max_norm({c.end() - size, c.end()}) / scale};
}

// c_N scales as h^N.
double galerkin_step_factor(double error) {
  return std::clamp(0.9 * std::pow(legendre_tolerance / error, 1.0 / legendre_degree), 0.1, 4.0);
}

}  // namespace

std::vector<ComplexVector> integrate_linear_ode(const LinearOde& ode, ComplexVector f,
                                                const std::vector<double>& times) {
  constexpr double largest_solution = 1e250;
  std::vector<ComplexVector> solution;
  solution.reserve(times.size());
  double t = 0;
  double h = 1 / (1 + max_norm(ode.L_0.entries()));
  for (const double time : times) {
    while (t < time) {
      const double next = std::min(t + h, time);
      if (next == t || max_norm(f) > largest_solution) {
        throw InputError(fmt::format("the linear solution overflows at t = {:g}: end sooner", t));
      }
      GalerkinStep step = galerkin_step(ode, f, t, next - t);
      const bool accepted = step.error <= legendre_tolerance;
      // A step that an output time cut short says little about the next.
      if (!accepted || next < time) h = std::min(h, time - t) * galerkin_step_factor(step.error);
      if (accepted) {
        f = std::move(step.f);
        t = next;
      }
    }
    solution.push_back(f);
  }
  return solution;
}

}  // namespace streamsim
