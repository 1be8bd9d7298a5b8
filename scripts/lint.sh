#!/usr/bin/env bash
# Checks the format and style of all the code. It takes a build folder configured with the tests.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
folder=${1:-$root/build}
cd "$root"

without_counts() { grep -v 'warnings\{0,1\} generated' || true; }

find src include tests scripts -name '*.[ch]pp' -print0 | xargs -0 clang-format --dry-run --Werror
python=$(find_python flake8,mypy,h5py)
"$python" -m flake8 scripts scripts/streamsim-post tests
"$python" -m mypy --config-file scripts/pyproject.toml scripts/streamsim scripts/*.py

# The build sees only this processor's width of pack, so read the others here.
if [[ $(uname -m) == x86_64 ]]; then
  for level in x86-64 x86-64-v3 x86-64-v4; do
    clang-tidy --quiet --config-file .clang-tidy include/streamsim/mesh/simd.hpp -- \
      -std=c++20 -march=$level 2>&1 | without_counts
  done
fi

# Each unit of the build holds a whole folder, so the libraries' headers are read once for each.
sed -n 's/^ *"file": "\(.*\)",\{0,1\}$/\1/p' "$folder/compile_commands.json" |
  xargs -d '\n' -n 1 -P "$(cores)" clang-tidy --quiet -p "$folder" --config-file .clang-tidy 2>&1 |
  without_counts
echo "clang-format, clang-tidy, flake8 and mypy found nothing."
