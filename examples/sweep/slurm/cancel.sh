#!/bin/sh
# Cancels the jobs named JOB or JOB;CLUSTER. Snakemake allows this two seconds, so each cluster gets one call.
status=0
for suffix in $(printf '%s\n' "$@" | sed 's/^[^;]*;\{0,1\}/;/' | sort -u); do
  cluster=${suffix#;}
  printf '%s\n' "$@" | awk -F ';' -v cluster="$cluster" '$2 == cluster { print $1 }' |
    xargs scancel ${cluster:+"--clusters=$cluster"} || status=1
done
exit $status
