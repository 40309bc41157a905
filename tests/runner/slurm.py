"""Runs the example sweep on a real Slurm of one node, without accounting: a success, a failure, a cancel.

    /usr/bin/python3 tests/runner/slurm.py RUNNER

It needs root, and Debian's slurmctld, slurmd, slurm-client, munge, iproute2 and snakemake. The daemons are
its own, with their key and state in a scratch folder, in a network namespace that has only loopback.
"""

import csv
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

WORKFLOW = Path(__file__).resolve().parents[2] / "examples" / "sweep"
LAW = "conductor.tape.strain_law"
# No process outlives the namespace of process ids, however this script ends.
ISOLATED = ["unshare", "--net", "--uts", "--pid", "--mount-proc", "--kill-child"]

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
MinJobAge=86400
KillWait=120
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=all Nodes=localhost Default=YES
"""


def output(*words: str | Path) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, timeout=60).stdout


def wait_for(what: str, condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)


@contextmanager
def running(log: Path, *words: str | Path) -> Iterator[subprocess.Popen[bytes]]:
    """Ends the process on leaving, and shows its output after a failure."""
    with log.open("w") as stream:
        process = subprocess.Popen(words, stdout=stream, stderr=stream)
    try:
        yield process
    except BaseException:
        print(f"== {log.name}\n{log.read_text()[-4000:]}", file=sys.stderr)
        raise
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


@contextmanager
def slurm(folder: Path) -> Iterator[None]:
    output("hostname", "localhost")
    output("ip", "link", "set", "lo", "up")
    # Slurm's look-ups find no IPv4 address on a host that has only 127.0.0.1.
    output("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
    key = folder / "munge.key"
    output("/usr/sbin/mungekey", f"--keyfile={key}")
    (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    with ExitStack() as daemons:
        daemons.enter_context(running(
            folder / "munged.log", "/usr/sbin/munged", "--foreground", f"--key-file={key}",
            f"--socket={folder}/munge.socket", f"--pid-file={folder}/munged.pid",
            f"--seed-file={folder}/munged.seed"))
        wait_for("munged", (folder / "munge.socket").exists)
        for name in ["slurmctld", "slurmd"]:
            daemons.enter_context(running(folder / f"{name}.log", f"/usr/sbin/{name}", "-D"))
        # sinfo fails until the controller is up.
        wait_for("the node", lambda: subprocess.getoutput("sinfo --noheader --format=%T").strip() == "idle")
        listening = [line.split()[3] for line in output("ss", "-Hltn").splitlines()]
        assert len(listening) == 2 and all(address.startswith("127.") for address in listening), listening
        yield


def jobs() -> list[str]:
    """The state of every job so far, in the order of submission."""
    return output("squeue", "--noheader", "--states=all", "--sort=i", "--format=%T").split()


@contextmanager
def sweep(runner: str, results: str, laws: list[str], *options: str) -> Iterator[subprocess.Popen[bytes]]:
    Path("sweep.json").write_text(json.dumps({
        "case": str(WORKFLOW / "coil.toml"), "runner": runner, "results": results, "grid": {LAW: laws},
        "quench_temperature": 40}))
    with running(Path("snakemake.log"), "snakemake", "--snakefile", WORKFLOW / "Snakefile", "--configfile",
                 "sweep.json", "--profile", WORKFLOW / "slurm", "--scheduler", "greedy", *options) as process:
        yield process


def quench_currents(results: str) -> list[float]:
    with Path(results, "table.csv").open(newline="") as stream:
        return [float(row["quench_current_A"]) for row in csv.DictReader(stream)]


def success_and_failure(runner: str) -> None:
    with sweep(runner, "my results", ["general", "no-such-law"], "--retries", "1") as snakemake:
        assert snakemake.wait(120) == 1
        assert sorted(jobs()) == ["COMPLETED", "FAILED", "FAILED"], jobs()
        assert not Path("my results/table.csv").exists()
        assert sum("no-such-law" in log.read_text() for log in Path("my results").rglob("log.txt.*")) == 2
    with sweep(runner, "my results", ["general"]) as snakemake:
        assert snakemake.wait(120) == 0
        assert len(jobs()) == 3 and 200 < quench_currents("my results")[0] < 300


def cancel(runner: str) -> None:
    # Its short steps would take many minutes, and it is slow to end, as on a busy disk.
    slow = Path("slow-runner").resolve()
    slow.write_text(f'#!/bin/sh\ntrap : TERM\n"{runner}" "$@" --set time.max_step=5e-3\n'
                    "trap '' TERM\nsleep 3\ntouch ended\nexit 1\n")
    slow.chmod(0o755)
    with sweep(str(slow), "cancelled", ["general"]) as snakemake:
        wait_for("the run", lambda: any(f.stat().st_size for f in Path("cancelled").rglob("history.csv")))
        snakemake.send_signal(signal.SIGINT)
        snakemake.wait(120)
        wait_for("the cancel", lambda: jobs()[3:] == ["CANCELLED"])
        # Most clusters kill whatever outlives its job.
        assert Path("ended").exists(), "the job ended before its run"
        (summary,) = Path("cancelled").rglob("summary.json")
        assert json.loads(summary.read_text())["outcome"] == "interrupted"
        assert summary.with_name("checkpoint.bin").exists()


def main(runner: str) -> None:
    # A shell's background job ignores SIGINT, and Snakemake would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)  # As munged demands of its socket's folder.
        os.chdir(folder)
        for key in [key for key in os.environ if key.startswith(("SLURM_", "SBATCH_"))]:
            del os.environ[key]
        # With CI set, Snakemake asks for the state of its jobs every second, not every ten.
        os.environ.update(CI="true", XDG_CACHE_HOME=name, PYTHONDONTWRITEBYTECODE="1")
        with slurm(folder):
            success_and_failure(runner)
            cancel(runner)
    print("2 passed, 0 failed")


if __name__ == "__main__":
    if sys.argv[1] != "--isolated":
        # The shell is the namespace's first process, and reaps the orphans of cancelled jobs.
        os.execvp("unshare", [*ISOLATED, "sh", "-c", '"$@"; exit', "sh", sys.executable, __file__,
                              "--isolated", str(Path(sys.argv[1]).resolve())])
    main(sys.argv[2])
