#pragma once

#include <vector>

#include "streamsim/theory/linear_algebra.hpp"

namespace streamsim {

/// df/dt = (L_0 + t L_1) f
struct LinearOde {
  ComplexMatrix L_0;
  ComplexMatrix L_1;
};

/// The solution that starts from `f` at t = 0, at each of the rising `times`, to about 1e-10 of its
/// largest component. The method is implicit: stiffness costs no time, only a round-off of
/// about 1e-16 |L| t. Throws InputError on overflow.
std::vector<ComplexVector> integrate_linear_ode(const LinearOde& ode, ComplexVector f,
                                                const std::vector<double>& times);

}  // namespace streamsim
