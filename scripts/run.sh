#!/usr/bin/env bash
# Installs what is missing, builds streamsim, and runs it with the given arguments.
#
#   scripts/run.sh params/linA.yaml
#   RANKS=4 scripts/run.sh params/BA_quick.yaml --overwrite
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

install_packages "${build_packages[@]}" "${python_packages[@]}"
build "$root/build"

launcher=()
if ((${RANKS:-1} > 1)); then
  launcher=(mpirun -n "$RANKS")
  ((EUID != 0)) || launcher+=(--allow-run-as-root)
  # Open MPI counts cores, not hardware threads.
  ((2 * RANKS <= $(cores))) || launcher+=(--oversubscribe)
fi
exec ${launcher[@]+"${launcher[@]}"} "$root/build/streamsim" "$@"
