#!/bin/bash
# Runs streamsim under Slurm, in as many jobs as it takes:
#
#   sbatch slurm_job.sh RUN.yaml DIR [--set KEY=VALUE]...
#
# Copy this file and edit the lines below. Options given to sbatch itself reach only the first job.
#
#SBATCH --job-name=streamsim
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=32
#SBATCH --time=24:00:00
# Warn this script ten minutes before the limit. That must cover a step and two snapshots.
#SBATCH --signal=B:USR1@600

# Load here the modules that streamsim was built with.

set -u
binary=${STREAMSIM_BINARY:-streamsim}
read -ra launcher <<< "${STREAMSIM_LAUNCHER-mpirun}"

if (($# < 2)); then
  echo "usage: sbatch slurm_job.sh RUN.yaml DIR [--set KEY=VALUE]..." >&2
  exit 2
fi
folder=$2

# On scancel and at the time limit Slurm sends SIGTERM to mpirun too, which would then kill the ranks
# within a second. It waits this long up to twice, which fits in the 30 s that Slurm gives by default.
export OMPI_MCA_odls_base_sigkill_timeout=${OMPI_MCA_odls_base_sigkill_timeout:-10}

# mpirun passes SIGUSR1 on and waits, but follows SIGTERM with SIGKILL. So every stop is a SIGUSR1.
run='' warned=false cancelled=false
ask_to_stop() { [[ -z $run ]] || kill -USR1 "$run" 2> /dev/null; }
trap 'warned=true; ask_to_stop' USR1
trap 'cancelled=true; ask_to_stop' TERM INT

# In the background, since bash runs no trap while it waits for a command in the foreground.
"${launcher[@]}" "$binary" run "$1" -o "$folder" --resume "${@:3}" &
run=$!
while kill -0 "$run" 2> /dev/null; do wait "$run"; done # each trap cuts a wait short
wait "$run"
status=$?
run=''

end_chain() {
  echo "Not resubmitting: $1."
  exit "$status"
}
summary() { sed -n "s/^  \"$1\": \"\{0,1\}\([^\",]*\).*/\1/p" "$folder/summary.json"; }

$cancelled && end_chain "the job was cancelled"
((status == 0)) || end_chain "the run ended with status $status"
reason=$(summary reason)
[[ $reason == wall_limit || ($reason == signal && $warned == true) ]] ||
  end_chain "the run ended by $reason"
[[ -e $folder/STOP ]] && end_chain "$folder/STOP exists"
(($(summary loop_steps) > 0)) || end_chain "the run took no step"

# The dependency drops the next job if this one is cancelled in its last moment.
sbatch --dependency="afterok:$SLURM_JOB_ID" --kill-on-invalid-dep=yes "$0" "$@"
