#pragma once

#include <functional>
#include <vector>

#include "streamsim/theory/linear_algebra.hpp"

namespace streamsim {

/// df/dt = L(t) f
using LinearOde = std::function<ComplexMatrix(double)>;

/// The solution that starts from `f` at t = 0, at each of the rising `times`, to about 1e-10 of its
/// largest component, if L is smooth between them. The method is implicit: stiffness costs no time,
/// only a round-off of about 1e-16 |L| t. Throws InputError on overflow.
std::vector<ComplexVector> integrate_linear_ode(const LinearOde& ode, ComplexVector f,
                                                const std::vector<double>& times);

}  // namespace streamsim
