#pragma once

// The theory's dense algebra. Eigen is slow to compile, so it stays behind this header.

#include <cstddef>
#include <vector>

#include "streamsim/theory/wave.hpp"

namespace streamsim {

using ComplexVector = std::vector<Complex>;

/// A square matrix, stored by columns, that starts as zero.
class ComplexMatrix {
 public:
  explicit ComplexMatrix(std::size_t size) : size_(size), entries_(size * size) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const ComplexVector& entries() const { return entries_; }
  Complex& operator()(std::size_t row, std::size_t column) {
    return entries_[row + size_ * column];
  }
  Complex operator()(std::size_t row, std::size_t column) const {
    return entries_[row + size_ * column];
  }

 private:
  std::size_t size_;
  ComplexVector entries_;
};

struct Eigenpair {
  Complex value;
  ComplexVector vector;
};

/// The largest modulus; infinite if any entry is not finite.
double max_norm(const ComplexVector& v);

/// The x of A x = b.
ComplexVector solve_linear_system(const ComplexMatrix& A, const ComplexVector& b);

/// All eigenpairs, with vectors of unit length, or none if the iteration fails. Their errors scale
/// with the largest entry of A.
std::vector<Eigenpair> eigenpairs(const ComplexMatrix& A);

/// Polishes an eigenpair by Newton's method, which makes its small components accurate too. One of
/// a repeated eigenvalue may come back unchanged.
Eigenpair refine_eigenpair(const ComplexMatrix& A, Eigenpair pair);

}  // namespace streamsim
