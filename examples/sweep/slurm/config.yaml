# For Snakemake 7. Add your cluster's --account and --partition to the sbatch line.
# Slurm fails a job at launch if the folder of its --output does not exist.
cluster: >-
  mkdir -p "$(dirname {log:q})" &&
  sbatch --parsable --no-requeue --job-name=htsmag-{rule} --cpus-per-task={threads}
  --mem={resources.mem_mb} --time={resources.runtime} --output={log:q}.%j
cluster-status: status.sh
cluster-cancel: cancel.sh
default-resources: [mem_mb=2000, runtime=60]
jobs: 100
latency-wait: 60
max-status-checks-per-second: 1
keep-going: true
# A job that meets its time limit is submitted again, and resumes from its checkpoint.
retries: 3
