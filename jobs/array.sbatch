#!/usr/bin/env bash
# A sweep in shards, one for each task of an array that counts from 0.
#
#     sbatch --array=0-7 jobs/array.sbatch NAME OPTION...
#     noise2net merge NAME-*.h5 -o NAME.h5 --table NAME.csv
#
# Submit it again to finish the shards that are left, or with more values or realizations to grow
# the sweep; a task that has nothing to do ends at once.
# To do only shard 5 of those 8 again: SHARDS=8 sbatch --array=5 jobs/array.sbatch NAME OPTION...
#SBATCH --job-name=noise2net-array
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

# ---- Site settings: edit this block only ---------------------------------------------------------
#SBATCH --ntasks=16
#SBATCH --time=04:00:00
#SBATCH --array=0-7
##SBATCH --account=
##SBATCH --partition=
# module load ...
checkout=${NOISE2NET_CHECKOUT:-$SLURM_SUBMIT_DIR} # or, once installed, PREFIX/share/noise2net
program=${NOISE2NET:-$(PATH=$checkout/build:$checkout/../../bin:$PATH command -v noise2net)}
launcher=(mpirun -n "$SLURM_NTASKS") # or (srun)
# ---- End of the site settings --------------------------------------------------------------------

set -euo pipefail
# shellcheck source=jobs/requeue.sh
source "$checkout/jobs/requeue.sh"

name=${1:?give the result a name}-$SLURM_ARRAY_TASK_ID
run_and_requeue "${launcher[@]}" "$program" sweep -o "$name.h5" --checkpoint "$name.checkpoint" \
  --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" "${@:2}"
