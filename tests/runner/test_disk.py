"""The order in which results reach the disk, a disk that fails, and the folder's lock."""

import errno
import fcntl
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support import ENVIRONMENT, HERE, RunnerTest, command, digest

COMPILER = shutil.which("c++") or shutil.which("clang++") or ""
Calls = list[tuple[str, Path]]
SETTINGS = ["output.snapshots=[0.5]", "time.end=1"]


@unittest.skipUnless(sys.platform == "linux" and COMPILER, "file_calls.cpp needs Linux and a compiler")
class WatchedCalls(RunnerTest):
    library: Path

    @classmethod
    def setUpClass(cls) -> None:
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.library = Path(folder.name, "file_calls.so")
        subprocess.run([COMPILER, "-shared", "-fPIC", HERE / "file_calls.cpp", "-o", cls.library, "-ldl"],
                       check=True)

    def watched(self, *arguments: str, status: int = 0, **failures: int) -> tuple[str, Calls]:
        """What the run printed, and its calls."""
        log = self.scratch / "calls"
        log.write_text("")
        variables = {"LD_PRELOAD": str(self.library), "CALL_LOG": str(log),
                     "ASAN_OPTIONS": "verify_asan_link_order=0"}
        done = subprocess.run(command(self.out, *SETTINGS, *arguments), capture_output=True, text=True,
                              env={**ENVIRONMENT, **variables, **{k: str(v) for k, v in failures.items()}})
        self.assertEqual(done.returncode, status, done.stderr)
        lines = (line.split(" ", 1) for line in log.read_text().splitlines())
        return done.stderr, [(call, Path(path).resolve()) for call, path in lines]

    def test_nothing_counts_a_file_before_it_is_on_the_disk(self) -> None:
        self.out = out = self.scratch.resolve() / "new" / "out"
        _, calls = self.watched("output.checkpoint_interval=0")
        synced: set[Path] = set()
        unsafe: set[Path] = set()  # Made or renamed since their folder was last synced.
        order = []
        for call, path in calls:
            if call == "fsync":
                synced.add(path)
                unsafe -= {entry for entry in unsafe if entry.parent == path}
                continue
            if call == "rename":
                synced.remove(path.with_name(path.name + ".partial"))
            if call == "rename" and path.parent == out:
                self.assertEqual(unsafe, set(), path)
                order.append(path.name)
            if path.name == "checkpoint.bin":
                synced.remove(out / "history.csv")
                synced.remove(out / "pancakes.csv")
            unsafe.add(path)
        self.assertEqual(unsafe, set())
        self.assertEqual(
            order[-5:], ["snapshots.pvd", "checkpoint.bin", "cells.csv", "summary.json", "report.html"])
        files = {out / name for name in digest(out)}
        self.assertEqual(files - {path for _, path in calls}, set())

        # Files that are found whole may still be only in memory.
        _, calls = self.watched("output.checkpoint_interval=0", "--resume")
        self.assertEqual(set(calls), {("fsync", path) for path in [out, *out.rglob("*")]})

    def test_no_failure_of_fsync_is_missed(self) -> None:
        _, calls = self.watched()
        whole = digest(self.out)
        syncs = [path for call, path in calls if call == "fsync"]
        for number, path in enumerate(syncs, 1):
            if ".npy" in path.name and "region" not in path.name:
                continue
            shutil.rmtree(self.out)
            text, _ = self.watched(status=1, FAIL_FSYNC=number)
            self.assertRegex(text, f"cannot write .*{path.name.removesuffix('.partial')}: Input/output error")
            self.watched("--resume")
            self.assertEqual(digest(self.out), whole, path)

    def test_a_file_system_without_locks(self) -> None:
        self.watched()
        whole = digest(self.out)
        for number in [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP]:
            text, _ = self.watched("--force", "--quiet", FAIL_LOCKS=number)
            self.assertRegex(text, f"warning: cannot lock .*{os.strerror(number)}")
            self.assertEqual(digest(self.out), whole)

    def test_a_lock_that_fails_allows_a_check_but_no_change(self) -> None:
        self.watched()
        self.watched("--resume", FAIL_LOCKS=errno.EIO)
        (self.out / "cells.csv").write_text("")
        before = digest(self.out)
        for option in ["--force", "--resume"]:
            text, _ = self.watched(option, status=1, FAIL_LOCKS=errno.EIO)
            self.assertRegex(text, "error: cannot lock .*htsmag.lock: Input/output error")
            self.assertEqual(digest(self.out), before)


class Lock(RunnerTest):
    """A record lock on the file is all that one node sees of a run on another."""

    def test_a_run_on_another_node(self) -> None:
        self.launch(*SETTINGS)
        whole = digest(self.out)
        (self.out / "htsmag.lock").touch()
        before = digest(self.out)
        with (self.out / "htsmag.lock").open("r+") as file:
            fcntl.lockf(file, fcntl.LOCK_EX)
            for option in ["--force", "--resume"]:
                self.assertIn("another run", self.launch(*SETTINGS, option, status=2).stderr)
        self.assertIn("earlier results", self.launch(*SETTINGS, status=2).stderr)
        self.assertEqual(digest(self.out), before)
        self.launch(*SETTINGS, "--resume")
        self.assertEqual(digest(self.out), whole)

    def test_the_lock_lasts_until_the_run_dies(self) -> None:
        words = command(self.out, "time.max_step=1e-4")
        with subprocess.Popen(words, stderr=subprocess.PIPE, env=ENVIRONMENT) as process:
            try:
                assert process.stderr
                self.assertTrue(any(b"step 0" in line for line in process.stderr))
                process.send_signal(signal.SIGSTOP)
                with (self.out / "htsmag.lock").open("r+") as file, self.assertRaises(OSError):
                    fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            finally:
                process.kill()
        self.launch(*SETTINGS, "--resume")
        self.assertNotIn("htsmag.lock", digest(self.out))
