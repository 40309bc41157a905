#!/bin/sh
# Tells Snakemake how a Slurm job stands: running, success or failed. sbatch --parsable prints JOB or JOB;CLUSTER.
# If Slurm gives no answer, this ends with an error, which stops Snakemake and leaves the jobs running.
job=${1%%;*}
cluster=
case $1 in *\;*) cluster=--clusters=${1#*;} ;; esac

# Ends the script, unless the state is empty.
tell() {
  case $1 in
    '') return ;;
    COMPLETED) echo success ;;
    BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
    *) echo running ;;
  esac
  exit 0
}

start=$(date +%s)
while :; do
  # The accounting comes first, to spare the controller. It may be off, down, or not yet aware of the job.
  accounting=$(sacct --jobs="$job" ${cluster:+"$cluster"} --allocations --noheader --parsable2 --format=State 2>&1) &&
    tell "$(printf '%s\n' "$accounting" | grep '^[A-Z][A-Z]' | tail -n 1)"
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
printf 'Slurm has not told the state of job %s in %s s.\n  sacct: %s\n  scontrol: %s\n' \
  "$1" "$waited" "$accounting" "$controller" >&2
exit 1
