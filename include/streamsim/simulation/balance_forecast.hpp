#pragma once

#include <filesystem>

#include "streamsim/config/parameters.hpp"

namespace streamsim {

/// What the planner makes of a state. Each figure is that of the rank for which it is largest.
struct BalanceForecast {
  double imbalance_of_blocks;  ///< the particles in a block, over the mean
  double imbalance;            ///< those that a rank pushes
  double lent_share;           ///< of all the particles
  double memory;
  double ghost_bytes;  ///< sent in one stage of the gas
  double patch_cells;  ///< lent or borrowed, with their ghost cells
  Index partners;      ///< the ranks that they go to or come from
};

/// For the particles of a snapshot. If the run has other numbers of cells or particles, its dust is
/// taken to lie alike. Throws InputError.
BalanceForecast forecast_balance(const Parameters& parameters, const Index3& split,
                                 const std::filesystem::path& snapshot);

}  // namespace streamsim
