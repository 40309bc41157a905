# For Snakemake 7. Add your cluster's account and partition to OPTIONS in submit.py.
cluster: submit.py
cluster-status: status.sh
cluster-cancel: cancel.sh
default-resources: [mem_mb=2000, runtime=60]
jobs: 100
latency-wait: 60
max-status-checks-per-second: 1
keep-going: true
# A job that meets its time limit is submitted again, and resumes from its checkpoint.
retries: 3
