#!/usr/bin/env bash
# Installs what is missing, builds streamsim, and runs every test and check.
#
#   scripts/test.sh              the native build, the sanitizers and the linters
#   scripts/test.sh --portable   the tests alone, on the portable build
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
cd "$root"

step() { printf '\n== %s (%d s)\n' "$1" "$SECONDS"; }

# run_tests FOLDER [CMAKE OPTION]...
run_tests() {
  step "Build"
  build "$@" -DSTREAMSIM_TESTS=ON
  step "Unit tests"
  "$1/tests/unit_tests" --gtest_brief=1
  step "Tests of the binary and of the Python package"
  STREAMSIM_BINARY=$1/streamsim "$python" -m pytest
}

if [[ $# -gt 0 && $* != --portable ]]; then
  echo "usage: scripts/test.sh [--portable]" >&2
  exit 2
fi
install_packages "${build_packages[@]}" "${python_packages[@]}" "${test_packages[@]}"
python=$(find_python h5py,matplotlib,pytest)

if [[ $* == --portable ]]; then
  run_tests "$root/build-portable" -DSTREAMSIM_PORTABLE=ON
  exit
fi
run_tests "$root/build"

step "Address and undefined-behaviour sanitizers, on the portable build"
build "$root/build-sanitize" -DSTREAMSIM_SANITIZE=ON -DSTREAMSIM_PORTABLE=ON
# Open MPI does not free all that it allocates.
ASAN_OPTIONS=detect_leaks=0 STREAMSIM_BINARY=$root/build-sanitize/streamsim \
  "$python" -m pytest -m sanitize

step "Linters"
scripts/lint.sh "$root/build"
step "All passed"
