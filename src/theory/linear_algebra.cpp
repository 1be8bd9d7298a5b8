#include "streamsim/theory/linear_algebra.hpp"

// GCC 12 warns falsely about its own AVX-512 intrinsics where Eigen inlines them.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>

namespace streamsim {
namespace {

Eigen::MatrixXcd to_eigen(const ComplexMatrix& A) {
  return Eigen::MatrixXcd::Map(A.entries().data(), A.size(), A.size());
}

}  // namespace

double max_norm(const ComplexVector& v) {
  double largest = 0;
  for (const Complex& entry : v) {
    const double modulus = std::abs(entry);
    if (std::isnan(modulus)) return std::numeric_limits<double>::infinity();
    largest = std::max(largest, modulus);
  }
  return largest;
}

ComplexVector solve_linear_system(const ComplexMatrix& A, const ComplexVector& b) {
  const Eigen::VectorXcd x =
      to_eigen(A).partialPivLu().solve(Eigen::VectorXcd::Map(b.data(), b.size()));
  return {x.data(), x.data() + x.size()};
}

std::vector<Eigenpair> eigenpairs(const ComplexMatrix& A) {
  const Eigen::ComplexEigenSolver<Eigen::MatrixXcd> solver(to_eigen(A));
  if (solver.info() != Eigen::Success) return {};
  std::vector<Eigenpair> pairs;
  for (std::size_t n = 0; n < A.size(); ++n) {
    const Complex* vector = solver.eigenvectors().data() + n * A.size();
    pairs.push_back({solver.eigenvalues()[n], {vector, vector + A.size()}});
  }
  return pairs;
}

// Each iteration solves (A - lambda) dv - v dlambda = -(A - lambda) v. The largest component of v
// is held fixed, and dlambda takes its place among the unknowns.
Eigenpair refine_eigenpair(const ComplexMatrix& A, Eigenpair pair) {
  constexpr int iterations = 3;
  constexpr double largest_trusted_change = 1e-2;
  Complex& lambda = pair.value;
  ComplexVector& v = pair.vector;
  const std::size_t held =
      std::max_element(v.begin(), v.end(),
                       [](Complex a, Complex b) { return std::norm(a) < std::norm(b); }) -
      v.begin();

  for (int iteration = 0; iteration < iterations; ++iteration) {
    ComplexMatrix jacobian = A;
    ComplexVector residual(v.size());
    for (std::size_t i = 0; i < v.size(); ++i) {
      jacobian(i, i) -= lambda;
      for (std::size_t j = 0; j < v.size(); ++j) residual[i] -= jacobian(i, j) * v[j];
      jacobian(i, held) = -v[i];
    }
    const ComplexVector change = solve_linear_system(jacobian, residual);
    if (max_norm(change) > largest_trusted_change) break;  // the Jacobian is singular
    for (std::size_t i = 0; i < v.size(); ++i) (i == held ? lambda : v[i]) += change[i];
  }
  return pair;
}

}  // namespace streamsim
