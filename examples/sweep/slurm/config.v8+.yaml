# Snakemake 8 and later read this in place of config.yaml. They need snakemake-executor-plugin-cluster-generic.
# Add your cluster's account and partition to OPTIONS in submit.py.
executor: cluster-generic
cluster-generic-submit-cmd: submit.py
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: cancel.sh
# Not the usual `runtime`, which some versions read as seconds.
default-resources: [mem_mb=2000, minutes=60]
jobs: 100
latency-wait: 60
max-status-checks-per-second: 1
keep-going: true
# A job that meets its time limit is submitted again, and resumes from its checkpoint.
retries: 3
