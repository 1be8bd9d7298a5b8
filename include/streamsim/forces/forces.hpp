#pragma once

// Which forces act on what. The kernels, the budgets and the choice of step all read these lists.

#include "streamsim/forces/headwind.hpp"
#include "streamsim/forces/rotation.hpp"
#include "streamsim/forces/vertical_gravity.hpp"

namespace streamsim {

using ForcesOnDust = ForceSum<Rotation, VerticalGravity>;

/// Vertical gravity is left out, since the pressure of the hydrostatic background cancels it.
using ForcesOnGas = ForceSum<Rotation, Headwind>;

using AllForces = ForceSum<Rotation, Headwind, VerticalGravity>;

}  // namespace streamsim
