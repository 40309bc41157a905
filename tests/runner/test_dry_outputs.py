"""What a dry winding adds to the results, and what becomes of runs that were stored without it."""

import json
import shutil
import struct
import zlib

import released
from support import RunnerTest, digest, summary, table

FIGURES = ["max_tilt_deg", "min_hoop_strain", "max_radial_tension_Pa"]
FIELDS = ["tilt_deg", "contact_pressure_Pa", "gap_m"]


def mark(data: bytes) -> bytes:
    """Its size and its checksum, as a checkpoint holds them."""
    return struct.pack("<qq", len(data), zlib.crc32(data))


class OlderRun(RunnerTest):
    def setUp(self) -> None:
        super().setUp()
        released.unpack(self.out)

    def resume(self, *settings: str) -> str:
        return self.launch(*released.SETTINGS, *settings, "--resume").stderr

    def test_it_goes_on_with_its_own_columns_and_snapshots(self) -> None:
        rows, before = (self.out / "history.csv").read_text(), digest(self.out)
        for end in [7, 10]:
            self.assertNotIn("damaged", self.resume(f"time.end={end}", "stack.coil.bonding=bonded"))
        text = (self.out / "history.csv").read_text()
        self.assertTrue(text.startswith(rows))
        self.assertEqual({line.count(",") for line in text.splitlines()}, {28})
        self.assertEqual(table(self.out / "history.csv")["step"], list(range(summary(self.out)["steps"] + 1)))
        whole = digest(self.out)
        self.assertLessEqual({(name, value) for name, value in before.items() if "/" in name}, whole.items())
        self.assertEqual([name for name in sorted(whole) if "gap_m" in name],
                         [f"snapshots/000{number}/stack1/gap_m.npy" for number in [2, 3]])
        self.assertEqual(list(table(self.out / "cells.csv"))[-3:], FIELDS)
        self.assertNotIn("damaged", self.resume("title=other"))
        self.assertEqual(digest(self.out), whole)

    def test_extremes_that_it_has_not_recorded_are_not_stated(self) -> None:
        said = self.resume("--verify")
        result = summary(self.out)
        for name in FIGURES:
            self.assertIsNone(result["results"][name])
            self.assertIsNone(result["numerical_error"][name])
            self.assertIsNotNone(result["final"][name])
            self.assertNotIn(name, said)

    def test_a_mended_snapshot_gains_no_fields(self) -> None:
        maps = self.out / "snapshots/0000/maps.json"
        names = list(json.loads(maps.read_text())["stacks"][0]["maps"])
        maps.unlink()
        self.assertRegex(self.resume(released.END), "0000 .* written again")
        self.assertEqual(list(json.loads(maps.read_text())["stacks"][0]["maps"]), names)
        self.assertFalse([name for name in digest(self.out) if "gap_m" in name])
        self.assertNotIn("damaged", self.resume(released.END))

    def test_a_run_is_repeated_against_a_history_with_its_columns(self) -> None:
        # Only this build is sure to repeat the digits, so its own run is cut back to the old columns.
        shutil.rmtree(self.out)
        self.resume(released.END)
        history, saved = self.out / "history.csv", self.out / "checkpoint.bin"
        rows = history.read_bytes()
        older = b"".join(line.rsplit(b",", 5)[0] + b"\n" for line in rows.splitlines())
        history.write_bytes(older)
        body = saved.read_bytes()[:-8].replace(mark(rows), mark(older))
        saved.write_bytes(body + mark(body)[8:])
        array = self.out / "snapshots/0000/stack1/bz_T.npy"
        values = array.read_bytes()
        array.write_bytes(b"")
        self.assertIn("the run is repeated", self.resume(released.END))
        self.assertEqual(array.read_bytes(), values)
