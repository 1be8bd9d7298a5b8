cmake_minimum_required(VERSION 3.20)
project(streamsim VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Simulator of the streaming instability in a shearing box")

option(STREAMSIM_PORTABLE "Run on any processor of this architecture, not just this one" OFF)
option(STREAMSIM_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(STREAMSIM_TESTS "Build the unit tests (needs GoogleTest)" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

set(MPI_CXX_SKIP_MPICXX ON)
set(HDF5_PREFER_PARALLEL ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(HDF5 REQUIRED COMPONENTS C HL)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "streamsim needs parallel HDF5: load its module or set HDF5_ROOT.")
endif()
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
find_package(yaml-cpp REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
if(NOT TARGET yaml-cpp::yaml-cpp) # named so from 0.8 on
  add_library(yaml-cpp::yaml-cpp ALIAS yaml-cpp)
endif()

# -Wno-psabi: packs of doubles pass only between inlined functions.
add_compile_options(-Wall -Wextra -Wno-psabi -ffp-contract=fast)
if(NOT STREAMSIM_PORTABLE)
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-march=native HAS_MARCH_NATIVE)
  if(HAS_MARCH_NATIVE)
    add_compile_options(-march=native)
  endif()
endif()
if(STREAMSIM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g1)
  add_link_options(-fsanitize=address,undefined)
endif()

file(GLOB sources CONFIGURE_DEPENDS src/*/*.cpp)
add_library(streamsim_core STATIC ${sources})
target_include_directories(streamsim_core PUBLIC include)
target_include_directories(streamsim_core SYSTEM PUBLIC ${HDF5_INCLUDE_DIRS})
target_compile_definitions(streamsim_core PUBLIC STREAMSIM_VERSION="${PROJECT_VERSION}")
target_link_libraries(streamsim_core PUBLIC
  MPI::MPI_CXX ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES} PkgConfig::FFTW Eigen3::Eigen
  yaml-cpp::yaml-cpp fmt::fmt CLI11::CLI11 nlohmann_json::nlohmann_json)

add_executable(streamsim src/main.cpp)
target_link_libraries(streamsim PRIVATE streamsim_core)

if(STREAMSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
