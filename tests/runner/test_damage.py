"""Result files as a crash leaves them, and what --resume makes of them."""

import os
import re
import shutil
import tarfile
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path

from support import HERE, RunnerTest, digest, summary
from test_resume import QUENCH

# In memory, these hundreds of runs do not wait for a disk.
if os.access("/dev/shm", os.W_OK):
    tempfile.tempdir = "/dev/shm"


def zeroed(data: bytes) -> bytes:
    """Its length, its start and its end are right."""
    start = 128 if data.startswith(b"\x93NUMPY") else len(data) // 3
    count = (len(data) - start) // 2
    return data[:start] + bytes(count) + data[start + count:]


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
}
FINAL = ["summary.json", "cells.csv", "report.html", "snapshots.pvd"]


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
        self.assertEqual(self.launch("output.snapshots=[2]", "--resume", "--quiet").stderr, "")

    def test_all_that_was_not_on_the_disk(self) -> None:
        settings = [*QUENCH, "output.checkpoint_interval=inf"]
        self.launch(*settings)
        whole = digest(self.out)
        for name in whole.keys() - {"checkpoint.bin", "history.csv", "pancakes.csv"}:
            (self.out / name).write_bytes(b"")
        self.launch(*settings, "--resume")
        self.assertEqual(digest(self.out), whole)
        shutil.rmtree(self.out / "snapshots")
        self.launch(*settings, "--resume")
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
        whole, data = digest(self.out), array.read_bytes()
        array.write_bytes(b"")
        damaged = digest(self.out)
        done = self.launch("output.snapshots=[2]", "--resume", status=1)
        self.assertRegex(done.stderr, "error: .*0000 .* cannot be computed again")
        self.assertNotIn("Finished", done.stderr)
        self.assertEqual(digest(self.out), damaged)

        done = self.launch("output.snapshots=[2]", "--resume", "--skip-damaged-snapshots")
        self.assertRegex(done.stderr, "warning: .*0000 .* left out")
        self.assertEqual(re.findall(r"\d+\.vtu", (self.out / "snapshots.pvd").read_text()), ["0001.vtu"])
        self.assertEqual((self.out / "report.html").read_text().count('class="snapshot"'), 1)
        array.write_bytes(data)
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
    """released_run.tar.xz is from htsmag-run 0.1.0, on small.toml with output.snapshots=[2]. It has no
    checksums, and this build's numbers may differ from its in their last digits."""

    def unpack(self) -> dict[str, str]:
        shutil.rmtree(self.out, ignore_errors=True)
        with tarfile.open(HERE / "released_run.tar.xz") as archive:
            for member in filter(tarfile.TarInfo.isfile, archive):
                stream = archive.extractfile(member)
                assert stream
                (self.out / member.name).parent.mkdir(parents=True, exist_ok=True)
                (self.out / member.name).write_bytes(stream.read())
        return digest(self.out)

    def test_a_whole_folder_stays_as_it_is(self) -> None:
        whole = self.unpack()
        for title in ["small", "other"]:
            self.launch("output.snapshots=[2]", f"title={title}", "--resume")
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
                    self.launch("output.snapshots=[2]", "title=other", "--resume")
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
        self.assertNotIn("repeated", self.launch("output.snapshots=[2]", "--resume").stderr)
        self.assertTrue((self.out / "snapshots/0000/maps.json").read_text().endswith("\n}\n"))
        self.assertEqual(digest(self.out)[snapshot(0)[3]], whole[snapshot(0)[3]])
        for damage in CRASHES.values():
            for name in [snapshot(0)[0], snapshot(0)[3]]:
                self.unpack()
                spoil(self.out / name, damage)
                done = self.launch("output.snapshots=[2]", "--resume", "--skip-damaged-snapshots")
                self.assertRegex(done.stderr, "0000 .* damaged")
                self.assertNotIn("0000", (self.out / "snapshots.pvd").read_text())
