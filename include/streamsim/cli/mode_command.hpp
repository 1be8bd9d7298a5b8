#pragma once

#include <iosfwd>
#include <string>

namespace streamsim {

/// The flags of `streamsim mode`, as typed. Any number may be a scan, LO:HI:N.
struct ModeOptions {
  std::string stopping_time, density_ratio, kx, kz;  ///< the first two list the species
  std::string pressure_gradient = "0.05";
  std::string shear = "1.5";
  bool as_published = false;
  bool json = false;
};

/// Prints the fastest-growing mode as a table or as JSON, or a scan as CSV. Throws InputError.
void mode_command(const ModeOptions& options, std::ostream& out);

}  // namespace streamsim
