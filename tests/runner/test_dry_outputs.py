"""What a dry winding adds to the results, and what becomes of runs that were stored without it."""

import json
import math
import shutil
import struct
import zlib

import released
from support import RunnerTest, beside_the_mesh, digest, summary, table

FIGURES = ["max_tilt_deg", "min_hoop_strain", "max_radial_tension_Pa"]
FIELDS = ["tilt_deg", "contact_pressure_Pa", "gap_m"]
# Off the middle of a solenoid, whose radial field makes screening currents that tilt the tape.
LOADED = [
    "stack.coil.z_centre=0.1",
    "background.solenoid=[{inner_radius=0.1, outer_radius=0.16, height=0.36, centre_field=15,"
    " factor=[[0, 0], [5, 1]]}]",
]
DRY = [*LOADED, "stack.coil.bonding=dry"]
HELD = [
    *DRY,
    "stack.coil.mandrel={material='stainless_steel', thickness=2e-3}",
    "stack.coil.winding_tension=[[1, 4], [30, 2]]",
    "stack.coil.overband={material='hastelloy', thickness=0.5e-3, turns=10, tension=3}",
]


def mark(data: bytes) -> bytes:
    """Its size and its checksum, as a checkpoint holds them."""
    return struct.pack("<qq", len(data), zlib.crc32(data))


class DryRun(RunnerTest):
    def test_its_files_agree(self) -> None:
        self.launch(*HELD, "output.snapshots=[5]")
        history, cells = table(self.out / "history.csv"), table(self.out / "cells.csv")
        result = summary(self.out)
        self.assertEqual(list(history)[29:34], [*FIGURES, "elastic_energy_J", "mechanical_work_J"])
        self.assertEqual(list(cells)[-3:], FIELDS)
        for name, extreme in zip(FIGURES, [max, min, max]):
            self.assertEqual(result["results"][name], extreme(history[name]), name)
            self.assertEqual(result["final"][name], history[name][-1], name)
        self.assertEqual(result["ledger"]["elastic_energy_J"], history["elastic_energy_J"][-1])
        self.assertGreater(result["ledger"]["elastic_energy_J"], 0)
        tape = {name: [x for x, wound in zip(cells[name], cells["winding"]) if wound] for name in cells}
        self.assertClose(result["final"]["max_tilt_deg"], max(abs(x) for x in tape["tilt_deg"]), 1e-8)
        self.assertClose(result["final"]["min_hoop_strain"], min(tape["hoop_strain"]), 1e-8)
        self.assertGreater(max(tape["contact_pressure_Pa"]), 0)
        self.assertGreater(max(tape["gap_m"]), 0)
        # The tilt in degrees is the slope of u = r·ε across the tape.
        rise = tape["r_m"][0] * (tape["hoop_strain"][2] - tape["hoop_strain"][1])
        self.assertClose(math.radians(tape["tilt_deg"][1] + tape["tilt_deg"][2]) / 2, rise / 1e-3, 0.3)

        whole = digest(self.out)
        (self.out / "snapshots/0000.vtu").unlink()
        self.assertNotIn("repeated", self.launch(*HELD, "output.snapshots=[5]", "--resume").stderr)
        self.assertEqual(digest(self.out), whole)

    def test_it_resumes_bit_for_bit(self) -> None:
        for settings in [HELD, [*LOADED, "mechanics.moving_tape=true"]]:
            self.launch(*settings, "--force", out=self.scratch / "unbroken")
            self.launch(*settings, "--force", "--max-steps=1", status=1)
            self.launch(*settings, "--resume", "--max-steps=1", status=1)
            self.assertNotEqual(summary(self.out)["ledger"]["elastic_energy_J"], 0)
            self.launch(*settings, "--resume")
            self.assertEqual(digest(self.out), digest(self.scratch / "unbroken"))
        self.assertIn("moving_tape was true", self.launch(*LOADED, "--resume", status=2).stderr)

    def test_it_is_verified(self) -> None:
        self.launch(*DRY, "stack.coil.mesh={turns_per_cell=10, cells_across_width=10}", "--verify")
        results, errors = (summary(self.out)[section] for section in ["results", "numerical_error"])
        for name in ["max_tilt_deg", "min_hoop_strain"]:
            self.assertTrue(0 < errors[name] < abs(results[name]) / 2, name)
        self.assertLess(results["max_radial_tension_Pa"], 1)
        self.assertEqual(errors["max_radial_tension_Pa"], 2e5)  # Twice its bound in docs/running.md.

    def test_rounding_is_not_said_to_diverge(self) -> None:
        cooled = ["supply.current=0", "mechanics.stress_free_temperature=293", "stack.coil.pancakes=1"]
        self.assertNotIn("not converging", self.launch(*cooled, "stack.coil.bonding=dry", "--verify").stderr)
        for name in ["max_hoop_strain", *FIGURES]:
            self.assertLess(abs(summary(self.out)["results"][name]), 1e-6, name)
            self.assertIsNotNone(summary(self.out)["numerical_error"][name], name)

    def test_a_case_starts_from_it_and_it_from_a_bonded_one(self) -> None:
        for first, then in [(DRY, DRY), (DRY, LOADED), (LOADED, DRY)]:
            self.launch(*first, "--force")
            before = table(self.out / "cells.csv")
            for carry in ["damage", "everything"]:
                with self.subTest(first=first[-1], then=then[-1], carry=carry):
                    self.launch(*then, "background.solenoid.1.factor=1", "supply.current=100", "time.end=1",
                                f"start={{checkpoint='{self.out}', carry='{carry}'}}", "--force",
                                out=self.scratch / "next")
                    after, result = table(self.scratch / "next/cells.csv"), summary(self.scratch / "next")
                    for now, earlier in zip(after["largest_strain"], before["largest_strain"]):
                        self.assertGreaterEqual(now, earlier)
                    self.assertLess(result["results"]["max_unaccounted_J"],
                                    0.01 * result["results"]["max_magnetic_energy_J"])

    def test_a_bonded_run_warns_of_radial_tension(self) -> None:
        self.launch("background.uniform=10", "stack.coil.radial_strength=1e4")
        [warning] = beside_the_mesh(summary(self.out)["warnings"])
        tension = summary(self.out)["results"]["max_radial_tension_Pa"]
        self.assertIn(f"radial tension of {tension / 1e6:.6g} MPa", warning)
        self.assertIn("radial_strength of 0.01 MPa", warning)
        self.launch("background.uniform=10", "stack.coil.radial_strength=inf", "--force")
        self.assertEqual(beside_the_mesh(summary(self.out)["warnings"]), [])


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
        older = b"".join(b",".join(line.split(b",")[:29]) + b"\n" for line in rows.splitlines())
        history.write_bytes(older)
        body = saved.read_bytes()[:-8].replace(mark(rows), mark(older))
        saved.write_bytes(body + mark(body)[8:])
        array = self.out / "snapshots/0000/stack1/bz_T.npy"
        values = array.read_bytes()
        array.write_bytes(b"")
        self.assertIn("the run is repeated", self.resume(released.END))
        self.assertEqual(array.read_bytes(), values)
