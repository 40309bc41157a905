"""Tables as instruments and vendors write them, in tests/faults/tables/, through the runner."""

import math
import subprocess
from dataclasses import dataclass
from typing import Any

from support import HERE, RunnerTest, summary, table

FAULTS = HERE.parent / "faults" / "tables"
PITCH = 1e-4  # m
WARM = "thermal.initial_temperature=20"


@dataclass
class Run:
    history: dict[str, list[Any]]
    cells: dict[str, list[Any]]
    warnings: str


def tape(file: str, options: str = "") -> str:
    return f"conductor.tape.critical_current={{model='table', file='{file}'{options}}}"


class Tables(RunnerTest):
    def start(self, *settings: str, status: int = 0) -> subprocess.CompletedProcess[str]:
        return self.launch("--force", *settings, case=FAULTS / "coil.toml", status=status)

    def coil(self, *settings: str) -> Run:
        printed = self.start(*settings).stderr
        warnings = summary(self.out)["warnings"]
        for warning in warnings:
            self.assertIn(f"warning: {warning}\n", printed)
        return Run(table(self.out / "history.csv"), table(self.out / "cells.csv"), "\n".join(warnings))

    def written(self, name: str, text: str) -> str:
        (self.scratch / name).write_text(text, encoding="utf-8")
        return str(self.scratch / name)

    def edited(self, file: str, old: str, new: str) -> str:
        text = (FAULTS / file).read_text(encoding="utf-8")
        self.assertIn(old, text)
        return self.written("edited.csv", text.replace(old, new))

    def assertSameRun(self, run: Run, other: Run) -> None:
        self.assertEqual(run.history, other.history)
        self.assertEqual(run.cells, other.cells)

    def assertKc(self, run: Run, at_zero: float, at_five_tesla: float) -> None:
        """Below the first field of a table, ln Kc is linear in B. In A/m."""
        for jc, br, bz in zip(run.cells["jc_A_per_m2"], run.cells["br_T"], run.cells["bz_T"]):
            expected = at_zero * (at_five_tesla / at_zero) ** (math.hypot(br, bz) / 5)
            self.assertClose(jc * PITCH, expected, 1e-3)

    def test_a_fitted_n_is_the_n_value(self) -> None:
        run = self.coil(WARM, tape("n-column-skipped-silently/ic.csv"))
        self.assertSameRun(run, self.coil(WARM, tape("n-column-skipped-silently/ic_renamed.csv")))
        dropped = self.coil(WARM, tape("n-column-skipped-silently/ic.csv", ", ignore_columns=['Fitted n']"))
        self.assertClose(run.history["heat_J"][-1] / dropped.history["heat_J"][-1], 9.5, 0.01)

    def test_an_angle_is_known_by_its_words_or_its_unit(self) -> None:
        def run(file: str) -> Run:
            law = tape(file, ", layer_thickness=1e-6, temperature=20")
            return self.coil(WARM, "background.uniform=4", law)

        renamed = run("angle-column-not-recognised/jc_renamed.txt")
        self.assertIn('column "no" is unknown and was skipped', renamed.warnings)
        self.assertSameRun(run("angle-column-not-recognised/jc.txt"), renamed)
        for heading in ["angle_from_normal_deg", "phi (deg)", "Angle to c-axis (deg)"]:
            file = self.edited("angle-column-not-recognised/jc.txt", "deg", heading)
            self.assertSameRun(run(file), renamed)

    def test_noise_and_failed_fits(self) -> None:
        failed = "failed-n-fit-below-one/ic.csv"
        run = self.coil(WARM, "background.uniform=3", tape(failed))
        self.assertRegex(run.warnings, r"ic.csv, line 10: the n-value .* is 0.7")
        gap = self.edited(failed, ",0.7", ",")
        self.assertSameRun(run, self.coil(WARM, "background.uniform=3", tape(gap)))

        below = "field-reading-just-below-zero/ic.csv"
        run = self.coil(WARM, tape(below))
        self.assertIn("-0.001 T", run.warnings)
        self.assertSameRun(run, self.coil(WARM, tape(self.edited(below, "-0.001", "0"))))

    def test_a_degree_sign_in_east_asian_code_pages(self) -> None:
        text = (FAULTS / "chinese-excel-degree-sign/ic.csv").read_text(encoding="gbk")
        unicode = self.coil(WARM, tape(self.written("ic.csv", text)))
        self.assertSameRun(self.coil(WARM, tape("chinese-excel-degree-sign/ic.csv")), unicode)
        for code_page in ["cp932", "cp949"]:
            (self.scratch / "ic.csv").write_text(text, encoding=code_page)
            self.assertSameRun(self.coil(WARM, tape(str(self.scratch / "ic.csv"))), unicode)

    def test_common_units(self) -> None:
        self.assertKc(self.coil(WARM, tape("common-units-refused/ic_4mm.csv")), 900 / 4e-3, 400 / 4e-3)
        self.assertKc(self.coil(WARM, tape("common-units-refused/ic_oe.csv")), 2200e2, 1000e2)
        self.assertKc(self.coil(WARM, tape("common-units-refused/je.csv")), 2200e6 * PITCH, 1000e6 * PITCH)
        thinner = self.coil(WARM, tape("common-units-refused/je.csv", ", tape_thickness=6e-5"))
        self.assertKc(thinner, 2200e6 * 6e-5, 1000e6 * 6e-5)
        ramp = self.coil("supply.current=common-units-refused/ramp.csv")
        self.assertSameRun(ramp, self.coil("supply.current=[[0, 0], [12, 40]]"))

    def test_a_layer_thickness_that_is_not_the_conductors(self) -> None:
        file = "layer-thickness-of-whole-tape/jc.csv"
        fit = "conductor.tape.critical_current.layer_thickness=1e-4"
        for law in [tape(file, ", layer_thickness=1e-4"), fit]:
            warnings = self.coil(WARM, law).warnings
            self.assertRegex(warnings, r"layer_thickness is 0.0001 m, but the rebco .* 1e-06 m")
        fujikura = self.coil("conductor.tape.critical_current.model=fujikura")
        self.assertIn("layer_thickness is by default 2e-06 m", fujikura.warnings)
        right = self.coil(WARM, tape(file, ", layer_thickness=1e-6"))
        self.assertNotIn("layer_thickness", right.warnings)
        self.assertKc(right, 1e3 / 4e-3, 360 / 4e-3)

    def test_clocks(self) -> None:
        typed = self.coil()
        self.assertEqual((typed.history["time_s"][-1], typed.history["current_A"][-1]), (12, 40))
        for file in ["clock-starts-late/log", "with-clock-times/log", "with-clock-times/log_s"]:
            run = self.coil(f"supply.current=log-{file}.csv")
            self.assertSameRun(run, typed)
            self.assertIn("is shifted", run.warnings)
        for origin in ["2025-03-04T09:15:00", "09:15:00", "'first_row'"]:
            run = self.coil(f"supply.current={{file='log-with-clock-times/log.csv', time_origin={origin}}}")
            self.assertSameRun(run, typed)
            self.assertNotIn("shifted", run.warnings)

    def test_labview(self) -> None:
        typed = self.coil("supply.current=[[0, 0], [6, 20], [12, 40]]")
        for file in ["log.lvm", "log2.lvm"]:
            self.assertSameRun(self.coil(f"supply.current=labview-lvm/{file}"), typed)

    def test_a_sensors_offset(self) -> None:
        file = "log-zero-offset-insulated/log.csv"
        run = self.coil(f"supply.current={file}")
        self.assertIn("starts at -0.012 A", run.warnings)
        self.assertEqual(run.history["current_A"][-1], 40)
        at_rest = [abs(i) for t, i in zip(run.history["time_s"], run.history["current_A"]) if t <= 1]
        self.assertLess(max(at_rest), 0.0011)
        jump = self.start(f"supply.current={self.edited(file, '-0.012', '5')}", status=2)
        self.assertIn("insulated and carries 0 A", jump.stderr)

    def test_waveforms_outside_the_run(self) -> None:
        late = self.written("late.csv", "t (s),I (A),B (T),factor\n3600,0,0,0\n3612,40,1,1\n")
        for key, setting in [
            ("supply.current", f"supply.current={late}"),
            ("supply.current", "supply.current=[[20, 0], [30, 40]]"),
            ("background.uniform", f"background.uniform={late}"),
            ("background.uniform.factor", f"background.uniform={{field=1, factor='{late}'}}"),
        ]:
            self.assertIn(f"{key} lies outside the run", self.coil(setting).warnings)
        self.assertNotIn("outside", self.coil().warnings)

    def test_comsols_length_unit(self) -> None:
        run = self.coil("background.map=[{file='comsol-length-unit-line/map.txt'}]", "supply.current=0")
        self.assertClose(run.history["centre_field_T"][-1], 10, 1e-12)
        for r, z, br in zip(run.cells["r_m"], run.cells["z_m"], run.cells["br_T"]):
            self.assertClose(br, 250 * r * z, 1e-3)

    def test_a_repeated_temperature(self) -> None:
        heated = ["thermal={enabled=true, initial_temperature=40}", "thermal.cooling={temperature=39}"]
        file = "material-repeated-temperature/k.csv"
        run = self.coil(*heated, f"material.hastelloy.file={file}")
        self.assertRegex(run.warnings, "at 40 K.*their mean is used")
        mean = self.coil(*heated, "material.hastelloy.conductivity=[[4, 0.9], [40, 6.15], [290, 11]]")
        first = self.coil(*heated, "material.hastelloy.conductivity=[[4, 0.9], [40, 6.1], [290, 11]]")
        self.assertSameRun(run, mean)
        self.assertNotEqual(run.history, first.history)

    def test_the_case_names_columns_and_units(self) -> None:
        log = self.written("log.dat", "rig 2\n0 7 0\n10000 7 0.4\n12000 7 0.4\n")
        columns = "columns={time={column=1, unit='ms'}, current={column=3, unit='A', scale=100}}"
        run = self.coil(f"supply.current={{file='{log}', {columns}}}")
        self.assertSameRun(run, self.coil())
        self.assertIn("column 2 is unknown and was skipped", run.warnings)
        quiet = self.coil(f"supply.current={{file='{log}', {columns}, ignore_columns=[2], skip_lines=1}}")
        self.assertNotIn("log.dat", quiet.warnings)

        odd = self.edited("n-column-skipped-silently/ic.csv", "Fitted n", "steepness")
        named = self.coil(WARM, tape(odd, ", columns.n_value='steepness'"))
        self.assertSameRun(named, self.coil(WARM, tape("n-column-skipped-silently/ic_renamed.csv")))
        case = self.written("case.toml", (FAULTS / "coil.toml").read_text().replace("n_value = 25", ""))
        refused = self.launch(tape(odd), case=self.scratch / case, status=2)
        self.assertRegex(refused.stderr, 'n_value is missing\nnote: .*"steepness"')

    def test_a_table_adds_no_input_that_would_keep_an_older_checkpoint_from_resuming(self) -> None:
        settings = [WARM, tape("n-column-skipped-silently/ic_renamed.csv")]
        self.coil(*settings, "conductor.tape.critical_current.repeated_points=refuse", "time.end=10")
        law = "conductor.tape.critical_current."
        recorded = [key.removeprefix(law) for key in summary(self.out)["inputs"] if key.startswith(law)]
        released = """model above_field above_temperature below_temperature critical_temperature
            decay_temperature temperature_tolerance repeated_points decimal_mark file file_crc32"""
        self.assertEqual(recorded, released.split())
        self.launch("--resume", *settings, case=FAULTS / "coil.toml")
        self.assertEqual(summary(self.out)["final"]["time_s"], 12)
