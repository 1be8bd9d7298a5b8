# Undoes fast-math flags, wherever they come from: CXXFLAGS, a compiler wrapper, or icpx's defaults.
# They fold away the rounding in mesh/simd.hpp, and every test for NaN.

# No later -f flag keeps -Ofast from linking start-up code that flushes small numbers to zero.
string(TOUPPER "${CMAKE_BUILD_TYPE};${CMAKE_CONFIGURATION_TYPES}" build_types)
list(TRANSFORM build_types PREPEND _)
foreach(suffix "" ${build_types})
  foreach(flags CMAKE_CXX_FLAGS${suffix} CMAKE_EXE_LINKER_FLAGS${suffix})
    string(REPLACE -Ofast -O3 ${flags} "${${flags}}")
  endforeach()
endforeach()

if(CMAKE_CXX_COMPILER_ID STREQUAL IntelLLVM)
  set(strict_flags -fp-model=precise -fno-fast-math)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL GNU) # the second flag, too, would link that start-up code
  set(strict_flags -fno-fast-math -fno-unsafe-math-optimizations)
else() # Clang, whose -fno-fast-math warns if it has to reset the contraction itself
  set(strict_flags -ffp-contract=on -fno-fast-math)
endif()

# Fused multiply-adds are wanted, so their flag comes last.
add_compile_options(${strict_flags} -ffp-contract=fast)
add_link_options(${strict_flags})
