"""What CMake makes of fast-math flags and of other libraries. It builds only a small probe."""

import os
import subprocess

import pytest

from harness import ROOT

PROBE = ROOT / "tests" / "mocks" / "arithmetic_probe.cpp"


def execute(*words, **options):
    """The status, and the output with CMake's line breaks undone."""
    process = subprocess.run(words, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                             **options)
    return process.returncode, " ".join(process.stdout.split())


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    """A folder configured with fast-math flags, and with the probe as one more target."""
    folder = tmp_path_factory.mktemp("build")
    (folder / "probe.cmake").write_text(f"""
        cmake_language(DEFER CALL add_executable probe "{PROBE}")
        cmake_language(DEFER CALL target_include_directories probe PRIVATE include)""")
    status, log = execute(
        "cmake", "-S", ROOT, "-B", folder, f"-DCMAKE_PROJECT_INCLUDE={folder / 'probe.cmake'}",
        "-DCMAKE_CXX_FLAGS_RELEASE=-Ofast",
        env={**os.environ, "CXXFLAGS": "-ffast-math -funsafe-math-optimizations",
             "LDFLAGS": "-Ofast"})
    assert status == 0, log
    return folder


def test_fast_math_flags_are_undone(build):
    status, log = execute("cmake", "--build", build, "--target", "probe")
    assert status == 0, log
    assert execute(build / "probe") == (0, "")


@pytest.mark.parametrize("flag, fault", [("-funsafe-math-optimizations", "does not round"),
                                         ("-ffinite-math-only", "cannot detect NaN")])
def test_fast_math_that_slips_through_is_refused(tmp_path, flag, fault):
    subprocess.run(["c++", "-std=c++20", "-O1", flag, "-I", ROOT / "include", PROBE,
                    "-o", tmp_path / "probe"], check=True)
    status, log = execute(tmp_path / "probe")
    assert status == 1 and fault in log and "Rebuild it without" in log


def configure_with(build, package, folder):
    """Configures again with this package, and without those of earlier tests."""
    return execute("cmake", "-U", "HDF5_DIR", "-U", "Eigen3_DIR", f"-D{package}_DIR={folder}",
                   build)


def mock_hdf5(folder, parallel="ON", communicator="&ompi_mpi_comm_world"):
    """A package as HDF5 2 installs it, with a library that makes one call to MPI."""
    source = f"""extern int ompi_mpi_comm_world, MPI_File_open(long comm);
                 int H5Fopen(void) {{ return MPI_File_open((long){communicator}); }}"""
    subprocess.run(["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", folder / "libhdf5.so"],
                   input=source, text=True, check=True)
    (folder / "hdf5-config.cmake").write_text(f"""
        set(HDF5_VERSION 2.0.0)
        set(HDF5_PROVIDES_PARALLEL {parallel})
        set(HDF5_INCLUDE_DIR "{folder}")
        foreach(name hdf5-shared hdf5_hl-shared)
          add_library(${{name}} SHARED IMPORTED)
          set_target_properties(${{name}} PROPERTIES IMPORTED_CONFIGURATIONS RELEASE
                                IMPORTED_LOCATION_RELEASE "{folder}/libhdf5.so")
        endforeach()""")
    return folder


def test_parallel_hdf5_2_is_accepted(build, tmp_path):
    status, log = configure_with(build, "HDF5", mock_hdf5(tmp_path))
    assert status == 0 and "2.0.0" in log, log


def test_serial_hdf5_is_refused(build, tmp_path):
    status, log = configure_with(build, "HDF5", mock_hdf5(tmp_path, parallel="OFF"))
    assert status != 0 and "needs parallel HDF5" in log, log


def test_hdf5_of_another_mpi_is_refused(build, tmp_path):
    status, log = configure_with(build, "HDF5", mock_hdf5(tmp_path, communicator="0x44000000"))
    assert status != 0 and "was built with another MPI" in log and "HDF5_ROOT" in log, log


@pytest.mark.parametrize("version, accepted", [("5.0.0", True), ("3.2.10", False)])
def test_versions_of_eigen(build, tmp_path, version, accepted):
    (tmp_path / "Eigen3Config.cmake").write_text("add_library(Eigen3::Eigen INTERFACE IMPORTED)")
    (tmp_path / "Eigen3ConfigVersion.cmake").write_text(f"set(PACKAGE_VERSION {version})")
    status, log = configure_with(build, "Eigen3", tmp_path)
    assert (status == 0) == accepted and accepted != ("needs Eigen 3.3" in log), log
    assert f"Eigen3_DIR:UNINITIALIZED={tmp_path}\n" in (build / "CMakeCache.txt").read_text()
