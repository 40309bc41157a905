#!/usr/bin/env bash
# Prints how many compilers to run at once: one per core, as far as there are 2 GiB of memory for each.
# CMAKE_BUILD_PARALLEL_LEVEL overrides it.
set -euo pipefail

jobs=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
free=$(awk '/^MemAvailable:/ { printf "%.0f", $2 * 1024 }' /proc/meminfo 2>/dev/null || true)
container_limit=$(cat /sys/fs/cgroup/memory.max 2>/dev/null || true)
for bytes in "$free" "$container_limit"; do
  if [[ $bytes =~ ^[0-9]+$ ]] && ((bytes >> 31 < jobs)); then jobs=$((bytes >> 31)); fi
done
echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$((jobs > 0 ? jobs : 1))}"
