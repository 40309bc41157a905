# Add your cluster's --account and --partition to the sbatch line.
cluster: >-
  sbatch --parsable --job-name=htsmag-{rule} --cpus-per-task={threads}
  --mem={resources.mem_mb} --time={resources.runtime} --output={log}.%j
cluster-status: status.sh
cluster-cancel: scancel
default-resources: [mem_mb=2000, runtime=60]
jobs: 100
latency-wait: 60
max-status-checks-per-second: 1
keep-going: true
# A job that meets its time limit is submitted again, and resumes from its checkpoint.
restart-times: 3
