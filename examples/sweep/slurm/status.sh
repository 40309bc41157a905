#!/bin/sh
# Tells Snakemake how a Slurm job stands: running, success or failed. sbatch --parsable prints JOB or JOB;CLUSTER.
# If Slurm gives no answer, this ends with an error, which stops Snakemake and leaves the jobs running.
job=${1%%;*}
cluster=
case $1 in *\;*) cluster=--clusters=${1#*;} ;; esac

# Ends the script, if the state is a known one.
tell() {
  case $1 in
    COMPLETED) echo success ;;
    BOOT_FAIL | CANCELLED | DEADLINE | FAILED | LAUNCH_FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT)
      echo failed
      ;;
    PENDING | CONFIGURING | RUNNING | COMPLETING | RESIZING | SIGNALING | STAGE_OUT | STOPPED | SUSPENDED | \
      REQUEUED | REQUEUE_FED | REQUEUE_HOLD | RESV_DEL_HOLD | SPECIAL_EXIT)
      echo running
      ;;
    *) return ;;
  esac
  exit 0
}

errors=$(mktemp) || exit 1
trap 'rm -f "$errors"' EXIT
start=$(date +%s)
while :; do
  # The accounting comes first, to spare the controller. It may be off, down, or not yet aware of the job.
  accounting=$(sacct --jobs="$job" ${cluster:+"$cluster"} --allocations --noheader --parsable2 --format=State \
    2> "$errors") &&
    tell "$(printf '%s\n' "$accounting" | sed -n 's/^ *\([A-Z_]\{2,\}\).*/\1/p' | tail -n 1)"
  controller=$(scontrol ${cluster:+"$cluster"} show job "$job" 2>&1) &&
    tell "$(printf '%s\n' "$controller" | sed -n 's/^ *JobState=\([A-Z_]*\).*/\1/p' | head -n 1)"

  case $controller in
    *'Invalid job id'*)
      # The controller forgets a job some minutes after its end. To repeat a finished point only checks its files.
      echo "Slurm no longer knows job $1, so it counts as failed." >&2
      tell FAILED
      ;;
    *'Unable to contact'* | *'timed out'* | *'Zero Bytes'* | *'standby'* | *'Connection re'*)
      patience=${HTSMAG_SLURM_PATIENCE:-600}
      ;;
    *) patience=${HTSMAG_SLURM_PATIENCE:-5} ;;
  esac
  waited=$(($(date +%s) - start))
  [ "$waited" -lt "$patience" ] || break
  sleep $((1 + waited / 10))
done
printf 'Slurm has not told the state of job %s in %s s.\n  sacct: %s %s\n  scontrol: %s\n' \
  "$1" "$waited" "$accounting" "$(cat "$errors")" "$controller" >&2
exit 1
