"""Runs that are killed, interrupted or starved of disk, and then resumed."""

import random
import resource
import shutil
import signal
import subprocess
import time
import zlib
from pathlib import Path

from support import ENVIRONMENT, SMALL, RunnerTest, command, digest, summary, table

# A quench with protection. Its stiffness follows the temperature, so only some of its states can be saved.
QUENCH = [
    "background.uniform=10",
    "supply.current=[[0, 0], [2, 300]]",
    "time.end=4",
    "thermal.cooling=helium",
    "thermal.initial_temperature=4.2",
    "stack.coil.contact_resistivity=1e-6",
    "heater=[{stack='coil', pancake=2, turns=[1, 10], time=2.5, duration=0.05, power=300}]",
    "supply.protection={voltage_threshold=0.1, delay=0.02, dump_resistance=0.01}",
    "output.snapshots=[0, 1, 2.52, 3]",
    "output.checkpoint_interval=0",
]


class Resume(RunnerTest):
    def unbroken(self, *settings: str) -> Path:
        folder = self.scratch / "unbroken"
        self.launch(*settings, "--force", out=folder)
        return folder

    def start(self, *settings: str, until: float) -> subprocess.Popen[bytes]:
        """Starts a run, and returns it once history.csv has `until` bytes or it has ended."""
        process = subprocess.Popen(command(self.out, *settings), stderr=subprocess.DEVNULL, env=ENVIRONMENT)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        history = self.out / "history.csv"
        while process.poll() is None:
            try:
                if history.stat().st_size >= until:
                    break
            except FileNotFoundError:
                pass
            time.sleep(2e-4)
        return process

    def test_killed_at_random_moments(self) -> None:
        chance = random.Random(6)
        killed = 0
        for settings in [
            QUENCH,
            [*QUENCH, "mechanics.thermal_stress=false", "output.checkpoint_interval=0.02"],
        ]:
            reference = self.unbroken(*settings)
            self.assertIsNotNone(summary(reference)["results"]["supply_open_time_s"])
            size = (reference / "history.csv").stat().st_size
            for _ in range(2):
                shutil.rmtree(self.out, ignore_errors=True)
                # The last kill falls among the final files.
                for share in [0, *sorted(chance.random() for _ in range(5)), 1]:
                    process = self.start(*settings, "--resume", until=share * size)
                    time.sleep(0.004 * chance.random())
                    process.kill()
                    killed += process.wait() == -signal.SIGKILL
                self.launch(*settings, "--resume")
                self.assertEqual(digest(self.out), digest(reference))
        self.assertGreater(killed, 8)

    def test_signals(self) -> None:
        settings = [*QUENCH, "output.checkpoint_interval=inf", "time.max_step=2e-3"]
        reference = self.unbroken(*settings)
        for number, more in [(signal.SIGINT, 3000), (signal.SIGTERM, 150_000)]:
            # Only new rows show that this run has its lock and its handlers.
            written = sum(file.stat().st_size for file in self.out.glob("history.csv"))
            process = self.start(*settings, "--resume", until=written + more)
            process.send_signal(signal.SIGSTOP)
            self.assertIn("another run", self.launch(*settings, "--force", status=2).stderr)
            process.send_signal(number)
            process.send_signal(signal.SIGCONT)
            self.assertEqual(process.wait(), 1)
            self.assertEqual(summary(self.out)["outcome"], "interrupted")
            self.assertLessEqual({"checkpoint.bin", "cells.csv"}, set(digest(self.out)))
        self.launch(*settings, "--resume")
        self.assertEqual(digest(self.out), digest(reference))

    def test_a_full_disk(self) -> None:
        reference = self.unbroken(*QUENCH)
        for limit in [100, 5000, 30_000, (reference / "report.html").stat().st_size - 1]:
            done = self.launch(
                *QUENCH,
                "--resume",
                status=1,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
            )
            self.assertIn("cannot write", done.stderr)
            self.assertIn((self.out / "history.csv").read_bytes()[-1:], [b"", b"\n"])
            self.assertFalse([name for name in digest(self.out) if name.endswith(".partial")])
        self.launch(*QUENCH, "--resume")
        self.assertEqual(digest(self.out), digest(reference))

    def test_a_finished_run(self) -> None:
        self.launch(*QUENCH)
        before = digest(self.out)
        written = (self.out / "cells.csv").stat().st_mtime_ns
        self.launch(*QUENCH, "--resume")
        self.assertEqual((self.out / "cells.csv").stat().st_mtime_ns, written)
        (self.out / "summary.json").unlink()
        self.launch(*QUENCH, "--resume")
        self.assertEqual(digest(self.out), before)
        rows = (self.out / "history.csv").read_bytes()
        self.launch(*QUENCH, "--resume", "time.end=5")
        self.assertTrue((self.out / "history.csv").read_bytes().startswith(rows))
        self.assertEqual(table(self.out / "history.csv")["time_s"][-1], 5)
        self.assertEqual((self.out / "snapshots.pvd").read_text().count("<DataSet"), 6)

    def test_a_refusal_loses_nothing(self) -> None:
        ramp = self.scratch / "ramp.csv"
        ramp.write_text("t (s),I (A)\n0,0\n10,100\n")
        source = f"supply.current={ramp}"
        self.launch(source)

        def refused(words: str, *settings: str) -> None:
            before = digest(self.out)
            self.assertIn(words, self.launch(source, "--resume", *settings, status=2).stderr)
            self.assertEqual(digest(self.out), before)

        refused("n_value was 25 and is now 26", "conductor.tape.n_value=26")
        refused("another mesh", "stack.coil.turns=31")
        refused("has reached 10 s", "time.end=5")
        saved = self.out / "checkpoint.bin"
        self.assertEqual(
            int.from_bytes(saved.read_bytes()[-8:], "little"), zlib.crc32(saved.read_bytes()[:-8])
        )
        for file, words in [
            (ramp, "current_crc32"),
            (saved, "is damaged"),
            (self.out / "history.csv", "has changed"),
        ]:
            whole = file.read_bytes()
            file.write_bytes(whole[:-2] + bytes([whole[-2] ^ 1]) + whole[-1:])
            refused(words)
            file.write_bytes(whole)
        saved.unlink()
        refused("but not its checkpoint.bin")

    def test_a_whole_case_resumes_as_one_that_extends_another(self) -> None:
        whole, short = self.scratch / "whole.toml", self.scratch / "short.toml"
        whole.write_text(SMALL.read_text().replace("n_value = 25", "n_value = 20"))
        short.write_text(f"extends = '{SMALL}'\nconductor.tape.n_value = 20\n")
        self.launch("title=coil", "time.end=5", case=whole)
        twin = shutil.copytree(self.out, self.scratch / "twin")
        self.launch("title=coil", "--resume", case=short)
        self.launch("title=coil", "--resume", case=whole, out=twin)
        self.assertEqual(digest(self.out), digest(twin))
