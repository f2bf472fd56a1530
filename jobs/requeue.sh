# shellcheck shell=bash
# For the SLURM scripts, which source it.

# Runs a command that saves and exits with 75 on SIGUSR1. SLURM sends that signal to the batch shell
# before the time limit; this passes it on, and then puts the job back in the queue.
run_and_requeue() {
  local child status
  "$@" &
  child=$!
  trap 'kill -USR1 "$child" 2>/dev/null || true' USR1
  # A signal ends the wait early. The last wait gives the child's own status.
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
  wait "$child" && status=0 || status=$?
  if [ "$status" = 75 ]; then
    echo "Saved; requeueing job $SLURM_JOB_ID"
    scontrol requeue "$SLURM_JOB_ID"
  fi
  return "$status"
}
