#!/usr/bin/env python3
"""Submits a job script of Snakemake's to Slurm, and prints JOB or JOB;CLUSTER.

Snakemake finds a program in the profile only if it is given no arguments, so the job's needs come from the
script's line of properties.
"""

import json
import subprocess
import sys
from pathlib import Path

# Add your cluster's, such as "--account=NAME" and "--partition=NAME".
OPTIONS = ["--parsable", "--no-requeue"]


def submit(script: str) -> int:
    mark = "# properties = "
    lines = Path(script).read_text().splitlines()
    job = json.loads(next(line[len(mark):] for line in lines if line.startswith(mark)))
    body = next(k for k, line in enumerate(lines) if line.strip() and not line.startswith("#"))
    resources, log = job["resources"], job["log"][0]
    minutes = resources["minutes" if "minutes" in resources else "runtime"]
    # A cancel or the time limit sends SIGTERM to every process, and Slurm may kill what is left as soon as
    # the script has ended. With a trap, the script waits until the run has saved its checkpoint.
    Path(script).write_text("\n".join([*lines[:body], "trap : TERM", *lines[body:], ""]))
    # Slurm fails a job at launch if the folder of its --output does not exist.
    Path(log).parent.mkdir(parents=True, exist_ok=True)
    return subprocess.call([
        "sbatch", f"--job-name=htsmag-{job['rule']}", f"--cpus-per-task={job['threads']}",
        f"--mem={resources['mem_mb']}", f"--time={minutes}", f"--output={log}.%j", *OPTIONS, script])


if __name__ == "__main__":
    sys.exit(submit(sys.argv[1]))
