#pragma once

namespace streamsim {

/// Restores the processor's default floating-point mode, which any library may change as it loads.
/// Then throws RunError unless doubles behave as IEEE 754 says.
void require_strict_arithmetic();

}  // namespace streamsim
