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

# A run that fails ends the job here, with Piola's exit status.
srun piola "$@" -restart latest | tee "$log"

# scancel sends SIGTERM, after which the job must not come back.
if grep -Eq '^Stopped by (SIGUSR1|-max_wall_time) ' "$log"; then
  scontrol requeue "$SLURM_JOB_ID"
fi
