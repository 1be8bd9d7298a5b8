# Finds MPI, and a parallel HDF5 that was built with the same kind of MPI.

include(CheckCXXSymbolExists)

set(MPI_CXX_SKIP_MPICXX ON)
set(HDF5_PREFER_PARALLEL ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(HDF5 REQUIRED COMPONENTS C HL)
if(NOT HDF5_IS_PARALLEL AND NOT HDF5_PROVIDES_PARALLEL) # the second is its name from 2.0 on
  message(FATAL_ERROR "streamsim needs parallel HDF5, but the one in ${HDF5_INCLUDE_DIRS} is "
    "serial. Load the parallel one's module or set HDF5_ROOT, and configure in an empty folder.")
endif()

# Open MPI's handles are addresses of symbols named ompi_mpi_*, and those of MPICH and its kin are
# integers. A mixture links, and then crashes. Nothing is run, since login nodes may forbid MPI.
function(refuse_mixed_mpi library)
  file(STRINGS "${library}" calls_mpi REGEX "MPI_File_open" LIMIT_COUNT 1)
  if(NOT calls_mpi) # a linker script, say
    return()
  endif()
  file(STRINGS "${library}" hdf5_uses_open_mpi REGEX "ompi_mpi_" LIMIT_COUNT 1)

  set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_CXX)
  set(CMAKE_REQUIRED_QUIET ON)
  check_cxx_symbol_exists(OPEN_MPI mpi.h MPI_IS_OPEN_MPI)

  if(MPI_IS_OPEN_MPI AND NOT hdf5_uses_open_mpi)
    set(fault "is Open MPI, but ${library} was built with another MPI")
  elseif(hdf5_uses_open_mpi AND NOT MPI_IS_OPEN_MPI)
    set(fault "is not Open MPI, but ${library} was built with Open MPI")
  else()
    return()
  endif()
  message(FATAL_ERROR "The MPI of ${MPI_CXX_COMPILER} ${fault}. Load modules that belong together, "
    "or name a pair with HDF5_ROOT and MPI_CXX_COMPILER, and configure in an empty folder.")
endfunction()

# FindHDF5 fills one or the other, or neither if the compiler itself brings HDF5.
foreach(library IN LISTS HDF5_C_LIBRARY HDF5_C_LIBRARIES)
  if(library MATCHES "/libhdf5[^/]*$" AND EXISTS "${library}")
    refuse_mixed_mpi("${library}")
    break()
  endif()
endforeach()
