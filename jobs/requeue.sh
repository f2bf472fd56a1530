# shellcheck shell=bash
# For the SLURM scripts, which source it.

# Runs a command that saves and exits with 75 on SIGUSR1. SLURM sends that signal to the batch shell
# before the time limit; this passes it on, and then puts the job back in the queue.
run_and_requeue() {
  local child status signalled=0 job=$SLURM_JOB_ID
  # The last task of an array has the array's own id, which would requeue every task.
  [ -z "${SLURM_ARRAY_TASK_ID:-}" ] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
  "$@" &
  child=$!
  trap 'signalled=1; kill -USR1 "$child" 2>/dev/null || true' USR1
  # A signal ends the wait early. The last wait gives the child's own status.
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
  wait "$child" && status=0 || status=$?
  # During an estimator the program stops with MPI_Abort, which srun --mpi=pmi2 turns into SIGKILL.
  [ "$signalled.$status" != 1.137 ] || status=75
  [ "$status" = 75 ] || return "$status"
  # The program stops only after progress, but a job that loses its checkpoint would never end.
  if [ "${SLURM_RESTART_COUNT:-0}" -ge "${MAX_REQUEUES:-100}" ]; then
    echo "Saved; job $job has reached MAX_REQUEUES, so submit it again to go on"
  else
    echo "Saved; requeueing job $job"
    scontrol requeue "$job"
  fi
  return "$status"
}
