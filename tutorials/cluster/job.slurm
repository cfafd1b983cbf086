#!/bin/bash
# Runs Piola through as many time limits as it takes: `sbatch job.slurm -options_file case.opts [more options]`.
#SBATCH --job-name=piola
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=4:00:00
# The ranks are warned this many seconds before the limit. Allow for one step and a checkpoint.
#SBATCH --signal=USR1@600
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# Load the modules that Piola was built with here. It uses one thread a rank.
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

log=$(mktemp)
trap 'rm -f "$log"' EXIT
# After scancel, the script and its log wait for Piola's last checkpoint.
trap 'exit 143' TERM

# A run that fails ends the job here, with Piola's exit status. Without --kill-on-bad-exit, the other ranks would wait
# for a dead one until the time limit. `srun --mpi=list` has the site's ways of starting MPI; MPICH may need pmi2.
srun --kill-on-bad-exit=1 --mpi="${SLURM_MPI_TYPE:-pmix}" piola "$@" -restart latest |
  (trap '' TERM && tee "$log")

# scancel sends SIGTERM, after which the job must not come back.
if grep -Eq '^Stopped by (SIGUSR1|-max_wall_time) ' "$log"; then
  scontrol requeue "$SLURM_JOB_ID"
fi
