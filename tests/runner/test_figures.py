"""The figures of a design review, in the outputs of htsmag-run."""

import json
import math
import re
import shutil
import struct
import zlib
from pathlib import Path

from support import HERE, RunnerTest, digest, summary, table

INSTRUMENTS = HERE / "instruments.toml"
PARTS = HERE / "parts.toml"
CYCLES = ["supply.current={amplitude=100, frequency=0.4, cycles=3.5}", "stack.coil.contact_resistivity=inf",
          "thermal.enabled=false", "mechanics.enabled=false"]


class Instruments(RunnerTest):
    def check(self, *settings: str) -> dict[str, str]:
        lines = self.launch("--check", *settings, case=INSTRUMENTS).stdout.splitlines()
        return {name: text.strip() for name, text in (line.split(":") for line in lines)}

    def test_columns_agree_with_each_other_and_with_the_summary(self) -> None:
        self.launch(case=INSTRUMENTS)
        history, pancakes = table(self.out / "history.csv"), table(self.out / "pancakes.csv")
        for name, same in [("probe_centre_bz_T", history["centre_field_T"]),
                           ("harmonic_0_T", history["centre_field_T"]),
                           ("tap_all_V", history["voltage_V"]),
                           ("tap_upper_V", pancakes["voltage_V"][1::2]),
                           ("max_pancake_force_N", pancakes["axial_force_N"][::2]),
                           ("critical_current_A", pancakes["critical_current_A"][::2]),
                           ("temperature_margin_K", pancakes["temperature_margin_K"][::2])]:
            size: float = max(max(same), -min(same))
            for found, expected in zip(history[name], same, strict=True):
                self.assertAlmostEqual(found, expected, delta=1e-4 * size, msg=name)
        self.assertLess(history["screening_field_T"][-1], 0)
        self.assertTrue(math.isnan(history["harmonic_2_ppm"][0]))
        result = summary(self.out)
        for name in ["screening_field_T", "tap_upper_V", "current_margin", "stack_coil_bottom_support_N"]:
            column, figure = history[name], result["figures"][name]
            when = history["time_s"][column.index(min(column))]
            self.assertEqual([figure[key] for key in ["final", "min", "max", "min_time_s"]],
                             [column[-1], min(column), max(column), when])
        self.assertEqual(result["margins"]["critical_current_A"], history["critical_current_A"][-1])
        self.assertEqual((result["margins"]["with_strain"], result["margins"]["with_tilt"]), (True, False))

        harmonics, field = result["harmonics"], history["harmonic_0_T"]
        self.assertEqual((harmonics["hold_start_s"], harmonics["ppm"][2]), (6, history["harmonic_2_ppm"][-1]))
        held = field[history["time_s"].index(6)]
        self.assertClose(harmonics["drift_ppm"][0], 1e6 * (1 - held / field[-1]), 1e-6)
        hours = (history["time_s"][-1] - history["time_s"][-2]) / 3600
        self.assertClose(harmonics["drift_ppm_per_h"][0], 1e6 * (1 - field[-2] / field[-1]) / hours, 1e-6)
        dipole = 60 * 100 * math.pi * 0.0215**2
        for line in [result["stray_field"]["final"], result["stray_field"]["at_peak_set_point"]]:
            self.assertClose(line["radius_m"], (1e-7 * dipole / 5e-4) ** (1 / 3), 0.03)

    def test_check_says_what_its_critical_current_is(self) -> None:
        said = self.check()
        self.assertRegex(said["critical current"], r"A, set in stack coil, pancake 1, turn")
        self.assertRegex(said["criterion"], "^0.0001 V/m .* 20 K; with the strain and damage")
        self.assertRegex(said["coil pancake 2"], r"margins [\d.]+ % and [\d.]+ K")
        critical = float(said["critical current"].split()[0])
        self.launch("time.end=0.01", case=INSTRUMENTS)
        self.assertClose(table(self.out / "history.csv")["critical_current_A"][0], critical, 1e-3)
        unloaded = float(said["without strain"].split()[0])
        self.assertLess(critical, unloaded)
        self.assertIn("Screening currents add strain", said["in a real ramp"])
        plain = self.check("mechanics.enabled=false")
        self.assertEqual(float(plain["critical current"].split()[0]), unloaded)
        self.assertNotIn("without strain", plain)
        self.launch("--force", case=INSTRUMENTS)
        at_peak = summary(self.out)["margins"]["at_peak_set_point"]
        self.assertClose(at_peak["critical_current_A"], critical, 1e-3)
        self.assertClose(at_peak["critical_current_unloaded_A"], unloaded, 1e-3)
        stricter = self.check("output.criterion=1e-5")["critical current"]
        self.assertLess(float(stricter.split()[0]), 0.93 * critical)
        said = self.check("background.uniform=5",
                          "defect.1={stack='coil', pancake=2, turns=[7, 7], time=8, factor=0.5}")
        self.assertIn("pancake 2, turn 7,", said["critical current"])
        self.assertIn("with 1 defect", said["criterion"])
        self.assertIn("without the uniform or mapped background", said["stray field"])

    def test_margins_beyond_the_range_of_a_law_are_warned_of(self) -> None:
        # The temperature margin ends at 66 K at the full current, and at 92 K without current.
        for warmest, warned in [(80, False), (60, True)]:
            limit = f"conductor.tape.critical_current.range={{max_temperature={warmest}}}"
            for flag in ["--check", "--force"]:
                said = self.launch(limit, flag, case=INSTRUMENTS).stderr
                self.assertEqual("margin" in said, warned, said)
            flags = table(self.out / "history.csv")["margins_extrapolated"]
            self.assertEqual((flags[0], flags[-1]), (1, warned))

    def test_what_cannot_be_measured_is_refused_at_once(self) -> None:
        log = self.scratch / "log.csv"
        log.write_text("time (s),voltage (V)\n0,0\n1,1\n")
        misspelt = f"output.trace.1={{file='{log}', column='tap_uper_V'}}"
        for setting, text in [("output.harmonics.radius=0.03", "reaches stack coil"),
                              (misspelt, 'mean "tap_upper_V"')]:
            for flag in ["--quiet", "--check"]:
                self.assertIn(text, self.launch(setting, flag, case=INSTRUMENTS, status=2).stderr)
                self.assertFalse(self.out.exists())

    def test_a_resumed_run_has_the_same_files(self) -> None:
        runs: list[tuple[Path, list[str]]] = [(INSTRUMENTS, ["time.max_step=0.1"]), (INSTRUMENTS, CYCLES),
                                              (PARTS, [])]
        for case, settings in runs:
            self.launch(*settings, "--force", case=case)
            whole = digest(self.out)
            steps = summary(self.out)["steps"]
            self.launch(*settings, "--force", f"--max-steps={steps * 3 // 4}", case=case, status=1)
            self.assertNotIn("damaged", self.launch(*settings, "--resume", case=case).stderr)
            self.assertEqual(digest(self.out), whole)
            (self.out / "summary.json").unlink()
            self.launch(*settings, "--resume", case=case)
            self.assertEqual(digest(self.out), whole)
        refusal = self.launch("output.criterion=1e-5", "--resume", case=PARTS, status=2).stderr
        self.assertIn("output.criterion", refusal)

    def test_a_run_without_the_further_columns_keeps_its_own(self) -> None:
        self.launch("time.end=5")
        saved = (self.out / "checkpoint.bin").read_bytes()[:-8]
        for name, count in [("history.csv", 34), ("pancakes.csv", 7)]:
            rows = (self.out / name).read_bytes()
            older = b"".join(b",".join(line.split(b",")[:count]) + b"\n" for line in rows.splitlines())
            (self.out / name).write_bytes(older)
            marks = [struct.pack("<qq", len(data), zlib.crc32(data)) for data in [rows, older]]
            saved = saved.replace(marks[0], marks[1])
        (self.out / "checkpoint.bin").write_bytes(saved + struct.pack("<q", zlib.crc32(saved)))
        self.launch("--resume")
        history = table(self.out / "history.csv")
        self.assertEqual((list(history)[-1], history["time_s"][-1]), ("mechanical_work_J", 10))
        self.assertEqual(list(table(self.out / "pancakes.csv"))[-1], "max_temperature_K")
        self.assertEqual(summary(self.out)["figures"], {})

    def test_the_loss_per_cycle(self) -> None:
        self.assertIn("in cycle 3, the last whole one", self.launch(*CYCLES).stderr)
        result, history = summary(self.out), table(self.out / "history.csv")
        heat = [history["heat_J"][history["time_s"].index(time)] for time in [0, 2.5, 5, 7.5]]
        self.assertEqual(result["cycles"]["loss_J"], [b - a for a, b in zip(heat, heat[1:])])
        self.assertEqual(result["results"]["loss_per_cycle_J"], heat[3] - heat[2])
        self.assertIn("first magnetisation", self.launch(*CYCLES, "time.end=3", "--force").stderr)
        self.launch(*CYCLES, "time.end=1", "--force")
        self.assertIsNone(summary(self.out)["results"]["loss_per_cycle_J"])
        self.launch("--force")
        self.assertNotIn("loss_per_cycle_J", summary(self.out)["results"])

    def test_a_trace_may_be_added_to_a_finished_run(self) -> None:
        self.launch(case=INSTRUMENTS)
        log = self.scratch / "log.csv"
        log.write_text("time (s),voltage (mV)\n0,0\n1,2\n")
        self.launch(f"output.trace.1={{file='{log}', column='tap_upper_V', name='</script>'}}",
                    "--resume", case=INSTRUMENTS)
        [trace] = re.findall('(?s)class="trace">(.*?)</script>', (self.out / "report.html").read_text())
        self.assertEqual(json.loads(trace),
                         {"column": "tap_upper_V", "name": "</script>", "time": [0, 1], "value": [0, 0.002]})


class Parts(RunnerTest):
    def test_rings_joints_and_outserts_are_in_every_output(self) -> None:
        said = self.launch("--check", case=PARTS).stdout
        self.assertEqual(re.findall("(?m)^(?:stack|ring|outsert) [^:]*", said),
                         ["stack coil", "ring end plate", "ring coil_spacers", "outsert lts"])
        # The joints have under 1 % of the heat, so the step control alone does not resolve theirs.
        self.launch("time.max_step=0.1", case=PARTS)
        history, result = table(self.out / "history.csv"), summary(self.out)
        last = {name: column[-1] for name, column in history.items()}
        rings = last["ring_end_plate_heat_J"] + last["ring_coil_spacers_heat_J"]
        self.assertClose(rings, last["eddy_heat_J"], 1e-9)
        self.assertClose(last["joint_heat_J"], 1.2e-7 * 100**2 * (2 + 4), 1e-3)
        self.assertClose(last["tap_all_V"], last["voltage_V"], 1e-4)
        self.assertClose(last["probe_centre_bz_T"], last["centre_field_T"], 1e-9)
        self.assertClose(last["harmonic_0_T"], last["centre_field_T"], 1e-7)
        self.assertLess(last["outsert_lts_current_A"], 25)
        for name, value in result["ledger"].items():
            self.assertEqual(value, last[name], name)
        self.assertLessEqual({"eddy_heat_J", "joint_heat_J", "outsert_dumped_J"}, set(result["ledger"]))
        self.assertEqual(result["figures"]["ring_end_plate_current_A"]["max"],
                         max(history["ring_end_plate_current_A"]))
        self.assertEqual(set(table(self.out / "pancakes.csv")["stack"]), {"coil"})

        cells = table(self.out / "cells.csv")
        self.assertEqual(set(cells["stack"]), {"coil", "end plate"})
        rows = [dict(zip(cells, row)) for row in zip(*cells.values())]
        for ring, stack in [("end_plate", "end plate"), ("coil_spacers", "coil")]:
            current = sum(row["j_A_per_m2"] * row["dr_m"] * row["dz_m"] for row in rows
                          if row["stack"] == stack and not row["winding"])
            self.assertClose(current, last[f"ring_{ring}_current_A"], 1e-6)
        folder = self.out / "snapshots/0000"
        self.assertEqual(json.loads((folder / "snapshot.json").read_text())["stacks"][2]["part_of"], "coil")
        coil, plate = json.loads((folder / "maps.json").read_text())["stacks"]
        self.assertEqual([name for name, one in plate["maps"].items() if "empty" not in one],
                         ["temperature_K", "power_W_per_m3", "br_T", "bz_T", "fr_N_per_m3",
                          "fz_N_per_m3", "eddy_j_A_per_m2"])
        self.assertFalse([name for name, one in coil["maps"].items() if "empty" in one])

        whole = digest(self.out)
        shutil.rmtree(folder / "stack2")
        (self.out / "cells.csv").unlink()
        self.launch("time.max_step=0.1", "--resume", case=PARTS)
        self.assertEqual(digest(self.out), whole)

    def test_stacks_that_are_one_body_have_one_support(self) -> None:
        above = "{inner_radius=0.1, outer_radius=0.11, height=0.1, z_centre=0.05, centre_field=1}"
        self.launch(f"background.solenoid=[{above}]",
                    "thermal.enabled=false", "time.end=1", case=HERE / "joined.toml")
        last = {name: column[-1] for name, column in table(self.out / "history.csv").items()}
        self.assertEqual([name for name in last if "support" in name], ["stack_coil_bottom_support_N"])
        self.assertClose(last["stack_coil_bottom_support_N"],
                         last["stack_coil_axial_force_N"] + last["stack_upper_axial_force_N"], 1e-3)

    def test_a_magnet_without_them_has_none_of_their_entries(self) -> None:
        self.launch("stack.coil.name='a,b'")
        self.assertEqual(list(table(self.out / "history.csv"))[34:],
                         ["screening_field_T", "max_pancake_force_N", "stack_a_b_axial_force_N",
                          "stack_a_b_bottom_support_N"])
        self.assertEqual(list(summary(self.out)["ledger"])[-1], "unaccounted_J")
