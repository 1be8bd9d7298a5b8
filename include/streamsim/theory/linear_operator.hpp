#pragma once

// The equations of gas and dust, linearised about the drift equilibrium, for one wave exp(i k.x).
// Its state f lists (delta, v_x, v_y, v_z) for the gas and then for each species, where delta is
// the density perturbation over the mean density and velocities are in c_s.

#include <cstddef>
#include <vector>

#include "streamsim/config/parameters.hpp"
#include "streamsim/theory/eigenmode.hpp"
#include "streamsim/theory/linear_algebra.hpp"
#include "streamsim/theory/wave.hpp"

namespace streamsim {

/// Where one fluid's variables sit in the state.
struct FluidSlots {
  static constexpr std::size_t count = 4;
  std::size_t delta;
  [[nodiscard]] constexpr std::size_t velocity(Axis axis) const { return delta + 1 + axis; }
};

inline constexpr FluidSlots gas_slots{0};
constexpr FluidSlots dust_slots(std::size_t species) { return {FluidSlots::count * (species + 1)}; }

/// The L of df/dt = L f at the wavevector k, in 1/H, with self-gravity as it is at t = 0.
ComplexMatrix linear_operator(const Disk& disk, const std::vector<Species>& species, const Vec3& k,
                              DragOnGas drag = DragOnGas::exact);

/// The same L for a state that holds each species' slip w - u in place of w. Stiff drag then makes
/// no large terms that must cancel.
ComplexMatrix linear_operator_of_slips(const Disk& disk, const std::vector<Species>& species,
                                       const Vec3& k);

/// A state sorted into its fluids, with the values unchanged.
WaveAmplitudes split_by_fluid(const ComplexVector& f);

}  // namespace streamsim
