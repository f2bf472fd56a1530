#!/usr/bin/env bash
# One large run, which goes back in the queue at its time limit until it is done.
#
#     sbatch jobs/run.sbatch NAME OPTION...      for example: big --config config/large.ini
#
# It writes NAME.h5, and keeps its progress in NAME.checkpoint.
#SBATCH --job-name=noise2net-run
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

# ---- Site settings: edit this block only ---------------------------------------------------------
#SBATCH --ntasks=64
#SBATCH --time=04:00:00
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

name=${1:?give the result a name}
run_and_requeue "${launcher[@]}" "$program" run -o "$name.h5" --checkpoint "$name.checkpoint" "${@:2}"
