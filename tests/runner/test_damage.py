"""Result files as a crash leaves them, and what --resume makes of them."""

import os
import re
import shutil
import subprocess
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path

import released
from support import ENVIRONMENT, RunnerTest, beside_the_mesh, command, digest, summary
from test_resume import QUENCH

# In memory, these hundreds of runs do not wait for a disk.
if os.access("/dev/shm", os.W_OK):
    tempfile.tempdir = "/dev/shm"


def zeroed(data: bytes, byte: int = 0) -> bytes:
    """Its length, its start and its end are right."""
    start = 128 if data.startswith(b"\x93NUMPY") else len(data) // 3
    count = (len(data) - start) // 2
    return data[:start] + bytes([byte]) * count + data[start + count:]


def flipped(data: bytes) -> bytes:
    """In an array, this is the last bit of a number."""
    at = len(data) * 3 // 4 // 8 * 8
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1:]


Damage = Callable[[bytes], bytes | None]
CRASHES: dict[str, Damage] = {
    "missing": lambda data: None,
    "empty": lambda data: b"",
    "cut": lambda data: data[: len(data) * 3 // 4],
    "cut after a line": lambda data: data[: data.rindex(b"\n", 0, -1) + 1],
    "all zeros": lambda data: bytes(len(data)),
    "a block of zeros": zeroed,
    "a block of ones": lambda data: zeroed(data, 0xFF),
}
FINAL = ["summary.json", "cells.csv", "report.html", "snapshots.pvd"]


# Each leaves the start and the end of a summary.json as they were.
EDITS = [
    (rb'(?s)  "results".*"warnings".*?\n', b""),
    (rb'(?s)(?<="ledger").{512}', b"\xff" * 512),
    (rb'"max_current_A": \d', b'"max_current_A": 7'),
    (rb'"centre_field_T": 0', b'"centre_field_T": 1'),
    (rb'"enthalpy_J": 0', b'"enthalpy_J": 1'),
    (rb'"inductance_H": 0.0002', b'"inductance_H": 0.0003'),
    (rb'"stack.coil.turns": 30', b'"stack.coil.turns": 31'),
    (rb' *"thermal.cooling".*\n', b""),
    (rb'"title": "small"', b'"title": "smell"'),
    (rb'"warnings": \[', b'"warnings": ["'),
    (rb'"warnings": .*', rb'"warnings": ["a\\ b"],'),
    (rb'"warnings": .*', b'"warnings": ["a" "b"],'),
    (rb'("version": .*),', rb"\1"),
]


def snapshot(number: int) -> list[str]:
    parts = [".vtu", "/snapshot.json", "/maps.json", "/stack1/temperature_K.npy", "/stack1/r_edges_m.npy"]
    return [f"snapshots/{number:04}{part}" for part in parts]


def spoil(path: Path, damage: Damage) -> None:
    whole = path.read_bytes()
    data = damage(whole)
    assert data != whole, path
    path.unlink()
    if data is not None:
        path.write_bytes(data)


class OwnResults(RunnerTest):
    def test_each_file_damaged_in_each_way(self) -> None:
        self.launch("output.snapshots=[2]")
        (self.out / "snapshots/0000/plot.png").write_text("mine")
        whole = digest(self.out)
        for way, damage in [*CRASHES.items(), ("one bit", flipped)]:
            for name in [*FINAL, *snapshot(0), *snapshot(1)]:
                with self.subTest(name=name, way=way):
                    spoil(self.out / name, damage)
                    done = self.launch("output.snapshots=[2]", "--resume")
                    self.assertRegex(done.stderr, re.escape(re.sub(r"(\d{4}).*", r"\1", name)) + ".* damaged")
                    self.assertEqual(digest(self.out), whole)
        done = self.launch("output.snapshots=[2]", "--resume", "--quiet")
        self.assertEqual(beside_the_mesh(done.stderr.splitlines()), [])

    def test_all_that_was_not_on_the_disk(self) -> None:
        settings = [*QUENCH, "output.checkpoint_interval=inf"]
        self.launch(*settings)
        whole = digest(self.out)
        for name in whole.keys() - {"checkpoint.bin", "history.csv", "pancakes.csv"}:
            (self.out / name).write_bytes(b"")
        self.launch(*settings, "--resume")
        self.assertEqual(digest(self.out), whole)

    def test_an_edited_summary_that_no_report_vouches_for(self) -> None:
        for report in ["false", "true"]:
            self.launch(f"output.report={report}", "--force")
            whole = digest(self.out)
            for pattern, text in EDITS:
                spoil(self.out / "summary.json", lambda data: re.sub(pattern, text, data, count=1))
                spoil(self.out / "cells.csv", lambda data: data.replace(b"coil,0.02", b"coil,0.03", 1))
                if report == "true":
                    (self.out / "report.html").write_text("")
                done = self.launch(f"output.report={report}", "--resume")
                self.assertRegex(done.stderr, "summary.json .* damaged", pattern)
                self.assertEqual(digest(self.out), whole, pattern)

    def test_a_finished_run_loses_nothing(self) -> None:
        self.launch("output.snapshots=[2]", "output.final_snapshot=false")
        (self.out / "snapshots/0001").mkdir()
        (self.out / "snapshots/0001/notes.txt").write_text("mine")
        whole = digest(self.out)
        for setting in ["output.final_snapshot=false", "output.report=false"]:
            done = self.launch("output.snapshots=[2]", setting, "--resume", "--quiet")
            self.assertEqual(beside_the_mesh(done.stderr.splitlines()), [])
            self.assertEqual(digest(self.out), whole)

    def test_deleted_snapshots(self) -> None:
        for end in [3, 5, 7]:
            self.launch(f"time.end={end}", "--resume")
        kept = {name: value for name, value in digest(self.out).items()
                if not re.match(r"snapshots(/000[01]|\.pvd)", name)}
        shutil.rmtree(self.out / "snapshots")
        for end, listed in [(7, ["0002"]), (7, ["0002"]), (10, ["0002", "0003"])]:
            done = self.launch(f"time.end={end}", "--resume")
            self.assertEqual(re.findall(r"warning: .*/(\d+) .* deleted", done.stderr), ["0000", "0001"])
            self.assertNotIn("repeated", done.stderr)
            self.assertEqual(re.findall(r"(\d+)\.vtu", (self.out / "snapshots.pvd").read_text()), listed)
            self.assertEqual(kept.items() <= digest(self.out).items(), end == 7)
        whole = digest(self.out)
        spoil(self.out / "report.html", zeroed)
        self.launch("--resume")
        self.assertEqual(digest(self.out), whole)

    def test_whole_files_of_an_earlier_state(self) -> None:
        early = self.scratch / "early"
        self.launch("time.end=5", out=early)
        text = (early / "summary.json").read_text()
        self.launch()
        whole = digest(self.out)
        for names in [*([name] for name in FINAL), FINAL, snapshot(0), sorted(whole.keys() - {
                "checkpoint.bin", "history.csv", "pancakes.csv"})]:
            for outcome in ["finished", "interrupted"]:
                (early / "summary.json").write_text(text.replace('"finished"', f'"{outcome}"'))
                for name in names:
                    shutil.copy(early / name, self.out / name)
                self.launch("--resume")
                self.assertEqual(digest(self.out), whole, names)
        with (self.out / "history.csv").open("a") as rows:
            rows.write("10.5,10")
        self.launch("--resume")
        self.assertEqual(digest(self.out), whole)

    def test_an_earlier_snapshot_of_a_run_that_goes_on(self) -> None:
        reference = self.scratch / "reference"
        for folder in [reference, self.out]:
            self.launch("output.snapshots=[1, 2]", "time.end=5", out=folder)
        for name in ["snapshots.pvd", "snapshots/0001/stack1/bz_T.npy"]:
            (self.out / name).write_bytes(b"")
        for folder in [reference, self.out]:
            self.launch("output.snapshots=[1, 2]", "--resume", out=folder)
        self.assertEqual(digest(self.out), digest(reference))

    def test_a_snapshot_that_cannot_be_computed_again(self) -> None:
        # A run that is repeated without the first stop at 1 s takes other steps.
        self.launch("time.end=1", "output.final_snapshot=false")
        self.launch("output.snapshots=[2]", "--resume")
        array = self.out / "snapshots/0000/stack1/bz_T.npy"
        whole = digest(self.out)
        backup = shutil.copytree(array.parents[1], self.scratch / "backup")
        array.write_bytes(b"")
        damaged = digest(self.out)
        done = self.launch("output.snapshots=[2]", "--resume", status=1)
        self.assertRegex(done.stderr, "error: .*0000 .* cannot be computed again")
        self.assertNotIn("Finished", done.stderr)
        self.assertEqual(digest(self.out), damaged)

        shutil.rmtree(array.parents[1])
        done = self.launch("output.snapshots=[2]", "--resume")
        self.assertRegex(done.stderr, "warning: .*0000 .* left out")
        self.assertEqual(re.findall(r"\d+\.vtu", (self.out / "snapshots.pvd").read_text()), ["0001.vtu"])
        self.assertEqual(digest(self.out)["report.html"], whole["report.html"])
        shutil.copytree(backup, array.parents[1])
        self.launch("output.snapshots=[2]", "--resume")
        self.assertEqual(digest(self.out), whole)

    def test_another_title_changes_nothing(self) -> None:
        self.launch()
        whole = digest(self.out)
        self.launch("--resume", "title=other")
        self.assertEqual(digest(self.out), whole)
        crc = zlib.crc32((self.out / "snapshots/0000.vtu").read_bytes())
        self.assertIn(f'"vtu": {crc},', (self.out / "snapshots/0000/snapshot.json").read_text())


class ReleasedResults(RunnerTest):
    def unpack(self) -> dict[str, str]:
        released.unpack(self.out)
        return digest(self.out)

    def resume(self, *settings: str) -> str:
        return self.launch(*released.SETTINGS, released.END, *settings, "--resume").stderr

    def test_a_whole_folder_stays_as_it_is(self) -> None:
        whole = self.unpack()
        for title in ["small", "other"]:
            self.resume(f"title={title}")
            self.assertEqual(digest(self.out), whole)

    def test_each_file_damaged_in_each_way(self) -> None:
        for way, damage in CRASHES.items():
            for name in [*FINAL, *snapshot(1)[:4]]:
                with self.subTest(name=name, way=way):
                    whole = self.unpack()
                    size = (self.out / name).stat().st_size
                    spoil(self.out / name, damage)
                    damaged = digest(self.out).get(name)
                    # The other title makes the summary differ from this build's, whatever the digits.
                    self.resume("title=other")
                    mended = digest(self.out)
                    self.assertNotEqual(mended[name], damaged)
                    self.assertGreater((self.out / name).stat().st_size, 0.95 * size)
                    self.assertEqual(summary(self.out)["outcome"], "finished")
                    for kept in ["checkpoint.bin", "history.csv", *snapshot(0)]:
                        self.assertEqual(mended[kept], whole[kept])

    def test_an_earlier_snapshot(self) -> None:
        # The arrays give back the maps.
        whole = self.unpack()
        (self.out / "snapshots/0000/maps.json").write_bytes(b"")
        self.assertNotIn("repeated", self.resume())
        self.assertTrue((self.out / "snapshots/0000/maps.json").read_text().endswith("\n}\n"))
        self.assertEqual(digest(self.out)[snapshot(0)[3]], whole[snapshot(0)[3]])
        for way, damage in CRASHES.items():
            for name in [snapshot(0)[3], *([] if way == "missing" else [snapshot(0)[0]])]:
                self.unpack()
                spoil(self.out / name, damage)
                # Whether the repeated run has the same digits depends on the build.
                words = command(self.out, *released.SETTINGS, released.END, "--resume")
                done = subprocess.run(words, capture_output=True, text=True, env=ENVIRONMENT)
                self.assertRegex(done.stderr, "0000 .* damaged; the run is repeated")

    def test_a_deleted_vtk_file(self) -> None:
        for end in [released.END, "time.end=6"]:
            whole = self.unpack()
            path = self.out / "snapshots/0000.vtu"
            fields = path.read_text().split("</Points>")[1]
            path.unlink()
            self.assertRegex(self.resume(end), "0000 .* written again")
            self.assertEqual(path.read_text().split("</Points>")[1], fields)
            self.assertEqual(digest(self.out)[snapshot(0)[3]], whole[snapshot(0)[3]])

    def test_deleted_snapshots(self) -> None:
        self.unpack()
        (self.out / snapshot(0)[3]).unlink()
        self.assertRegex(self.resume("time.end=6"), "0000 .* deleted")
        whole = self.unpack()
        shutil.rmtree(self.out / "snapshots")
        self.assertRegex(self.resume(), "0000 .* deleted")
        for name in ["summary.json", "cells.csv", "report.html"]:
            self.assertEqual(digest(self.out)[name], whole[name])
        self.assertRegex(self.resume("time.end=6"), "0000 .* deleted")
