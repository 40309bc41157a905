#!/bin/sh
# Tells Snakemake how a Slurm job stands. sbatch --parsable prints JOB or JOB;CLUSTER.
state=$(sacct --jobs="${1%%;*}" --allocations --noheader --parsable2 --format=State | tail -n 1)
case $state in
  COMPLETED) echo success ;;
  BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
  *) echo running ;; # Also a job that the accounting does not list yet.
esac
