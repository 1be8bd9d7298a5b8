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
#include "streamsim/config/size_distribution.hpp"

namespace streamsim {
namespace {

constexpr int legendre_degree = 10;  // N
constexpr double legendre_tolerance = 1e-9;

std::array<double, legendre_degree + 1> legendre_values(double s) {
  std::array<double, legendre_degree + 1> P{1, s};
  for (int n = 2; n <= legendre_degree; ++n)
    P[n] = ((2 * n - 1) * s * P[n - 1] - (n - 1) * P[n - 2]) / n;
  return P;
}

// With the jump at s = -1, the integral of P_m dP_n/ds.
double legendre_derivative(int m, int n) { return n >= m || (m + n) % 2 == 0 ? 1 : -1; }

struct GalerkinStep {
  ComplexVector f;  ///< at the end
  double error;     ///< relative
};

// Projected on each P_m, df/ds = (h/2) L f is a linear system for the c_n,
// with P_m(-1) f(t) on the right.
GalerkinStep galerkin_step(const LinearOde& ode, const ComplexVector& f, double t, double h) {
  const std::size_t size = f.size();
  ComplexMatrix system(size * (legendre_degree + 1));
  ComplexVector start(system.size());
  for (const auto& [s, weight] : gauss_legendre(legendre_degree + 2)) {
    const ComplexMatrix L = ode(t + h * (s + 1) / 2);
    const auto P = legendre_values(s);
    for (std::size_t entry = 0; entry < size * size; ++entry) {
      const std::size_t i = entry % size, j = entry / size;
      for (int n = 0; n <= legendre_degree && L(i, j) != 0.0; ++n)
        for (int m = 0; m <= legendre_degree; ++m)
          system(m * size + i, n * size + j) -= h / 2 * weight * P[m] * P[n] * L(i, j);
    }
  }
  for (int m = 0; m <= legendre_degree; ++m) {
    for (int n = 0; n <= legendre_degree; ++n)
      for (std::size_t j = 0; j < size; ++j)
        system(m * size + j, n * size + j) += legendre_derivative(m, n);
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
  double h = 1 / (1 + max_norm(ode(0).entries()));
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
