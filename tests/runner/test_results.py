"""The command line, the output files, and closed forms reached through a case file."""

import math
import os
import subprocess

from support import HERE, RunnerTest, digest, summary, table

HISTORY = "time_s,current_A,voltage_V,centre_field_T,power_W,heat_J,max_temperature_K,max_hoop_strain,"
HISTORY += "max_hoop_stress_Pa,min_strain_factor,"
CELLS = "stack,r_m,z_m,dr_m,dz_m,winding,j_A_per_m2,br_T,bz_T,temperature_K,hoop_strain,"
CELLS += "srr_Pa,stt_Pa,szz_Pa,srz_Pa,"
ONE_METAL = [
    "conductor.tape.layers=[{material='metal', thickness=1e-4}]",
    "stack.coil.spacer.material=metal",
    "material.metal={density=8000, specific_heat=100, conductivity=50, resistivity=1e-8, "
    "youngs_modulus=1e11, poisson_ratio=0, expansion=[[0, 0], [300, 3e-5]]}",
    "supply.current=0",
]


class CommandLine(RunnerTest):
    def test_options(self) -> None:
        calls: list[tuple[list[str], int, str]] = [
            (["--version"], 0, "htsmag-run "),
            (["--help"], 0, "--resume"),
            ([], 2, "case"),
            (["none.toml"], 2, "--out"),
            (["none.toml", "--check"], 2, "no such file"),
        ]
        for words, status, text in calls:
            done = subprocess.run([os.environ["HTSMAG_RUN"], *words], capture_output=True, text=True)
            self.assertEqual(done.returncode, status)
            self.assertIn(text, done.stdout + done.stderr)
        self.launch("--force", "--resume", status=2)
        self.assertIn('did you mean "end"', self.launch("time.edn=1", status=2).stderr)
        self.assertFalse(self.out.exists())
        self.assertEqual(self.launch("--quiet", "stack.coil.mesh=auto").stderr, "")

    def test_check(self) -> None:
        lines = self.launch("--check", case=HERE / "../../examples/cases/nested_40t.toml").stdout.splitlines()
        self.assertIn("each pancake in 29 cells of 1 to 20 turns, and 18 across the tape", lines[0])
        figures = {key: float(value.split()[0]) for key, value in (line.split(":") for line in lines[2:])}
        self.assertEqual(figures["current cells"], 18 * (42 * 29 + 44 * 28))
        self.assertClose(figures["inductance"], 22.50, 1e-3)
        self.assertClose(15 + 231.2 * figures["field per ampere"], 39.98, 1e-3)
        self.assertFalse(self.out.exists())

    def test_earlier_results_and_other_files_are_safe(self) -> None:
        self.out.mkdir()
        (self.out / "notes.txt").write_text("mine")
        self.launch("output.snapshots=[1, 2]")
        before = digest(self.out)
        self.assertIn("--force", self.launch(status=2).stderr)
        self.launch("--force", "time.end=-1", status=2)
        self.launch("--force", f"start.checkpoint={self.out}", status=2)
        self.launch(out=self.out / "notes.txt", status=2)
        self.launch(out=self.out / "notes.txt" / "below", status=1)
        self.assertEqual(digest(self.out), before)
        self.launch("--force", "output={report=false, final_snapshot=false}")
        self.assertEqual(
            set(digest(self.out)),
            {"notes.txt", "history.csv", "pancakes.csv", "cells.csv", "summary.json", "checkpoint.bin"},
        )


class Outputs(RunnerTest):
    def test_files_agree(self) -> None:
        name = '=1+1, "<b>"'
        self.launch(f"stack.coil.name='{name}'", "output.snapshots=[0, 2.5, 10, 11]", "background.uniform=2")
        self.assertTrue((self.out / "history.csv").read_text().startswith(HISTORY))
        self.assertTrue((self.out / "cells.csv").read_text().startswith(CELLS))
        history, pancakes, cells = (
            table(self.out / f"{file}.csv") for file in ["history", "pancakes", "cells"]
        )
        result = summary(self.out)
        self.assertEqual(history["step"], list(range(result["steps"] + 1)))
        self.assertLessEqual({0, 2.5, 10}, set(history["time_s"]))
        self.assertEqual((self.out / "snapshots.pvd").read_text().count("<DataSet"), 3)
        for section in ["final", "ledger"]:
            for key, value in result[section].items():
                self.assertEqual(value, history[key][-1], key)
        self.assertEqual(result["results"]["max_voltage_V"], max(history["voltage_V"]))
        self.assertEqual(result["inputs"][f'stack."{name}".turns'.replace('"<b>"', '\\"\\u003cb>\\"')], 30)
        self.assertEqual(set(cells["stack"] + pancakes["stack"]), {"'" + name})
        self.assertClose(sum(pancakes["voltage_V"][-2:]), history["voltage_V"][-1], 1e-6)
        self.assertEqual(cells["winding"], [1, 1, 1, 1, 0, 1, 1, 1, 1] * 3)
        self.assertEqual(cells["pancake"][:9], [1, 1, 1, 1, 0, 2, 2, 2, 2])
        turns = sum(j * dr * dz for j, dr, dz in zip(cells["j_A_per_m2"], cells["dr_m"], cells["dz_m"]))
        self.assertClose(turns + 30 * sum(pancakes["radial_current_A"][-2:]), 60 * 100, 1e-6)
        self.assertClose(max(cells["stt_Pa"]), history["max_hoop_stress_Pa"][-1], 1e-6)

    def test_a_failed_run_keeps_its_results(self) -> None:
        (self.scratch / "ic.csv").write_text(
            "T (K),B (T),Ic (A/cm)\n4,0,900\n4,0.1,800\n30,0,700\n30,0.1,600\n"
        )
        law = f"{{model='table', file='{self.scratch}/ic.csv', above_field='refuse'}}"
        done = self.launch(
            f"conductor.tape.critical_current={law}", "thermal.initial_temperature=3", status=1
        )
        self.assertIn("holds up to 0.1 T", done.stderr)
        self.assertEqual(done.stderr.count("hastelloy thermal data"), 1)
        result = summary(self.out)
        self.assertEqual(result["outcome"], "failed")
        self.assertTrue(0 < result["final"]["time_s"] == table(self.out / "history.csv")["time_s"][-1] < 10)
        self.assertEqual(len(table(self.out / "cells.csv")["r_m"]), 27)

    def test_a_snapshot_within_rounding_of_an_event(self) -> None:
        heater = "heater=[{stack='coil', pancake=1, turns=[1, 10], time=0.1, duration=0.2, power=1}]"
        self.launch(heater, "output.snapshots=[0.3]", "time.end=1")
        self.assertClose(summary(self.out)["ledger"]["heater_work_J"], 0.2, 1e-6)
        self.assertEqual(summary(self.out)["warnings"], [])


class ClosedForms(RunnerTest):
    def test_dump(self) -> None:
        self.launch(
            "stack.coil.contact_resistivity=inf",
            "stack.coil.mesh.cells_across_width=1",
            "time.end=10.1",
            "supply.protection={time=10, dump_resistance=2e-3}",
            "time.tolerance=1e-4",
        )
        result = summary(self.out)
        self.assertClose(
            result["final"]["current_A"], 100 * math.exp(-2e-4 / result["magnet"]["inductance_H"]), 5e-3
        )
        self.assertEqual(result["results"]["supply_open_time_s"], 10)

    def test_cool_down_between_rollers(self) -> None:
        held = [
            *ONE_METAL,
            "mechanics.stress_free_temperature=293",
            "stack.coil.supports.top=roller",
            "--force",
        ]
        for choice, contraction in [
            ("integrated", 1e-7 * (293**2 - 20**2) / 2),
            ("constant", 2.93e-5 * 273),
        ]:
            self.launch(*held, f"mechanics.expansion={choice}")
            for stress in table(self.out / "cells.csv")["szz_Pa"]:
                self.assertClose(stress, 1e11 * contraction, 1e-3)

    def test_preload_and_the_choice_of_stiffness(self) -> None:
        pressed = [
            *ONE_METAL,
            "stack.coil.supports.preload_force=1e4",
            "material.metal.poisson_ratio=0.25",
            "material.metal.youngs_modulus=[[20, 2e11], [300, 1e11]]",
            "--force",
        ]
        pressure = 1e4 / (math.pi * (0.023**2 - 0.02**2))
        for choice, modulus in [("stiffness=constant", 2e11), ("stiffness_temperature=300", 1e11)]:
            self.launch(*pressed, f"mechanics.{choice}")
            cells = table(self.out / "cells.csv")
            self.assertClose(cells["szz_Pa"][0], -pressure, 1e-3)
            self.assertClose(cells["hoop_strain"][0], 0.25 * pressure / modulus, 1e-3)

    def test_damage_carries_into_the_next_charge(self) -> None:
        self.launch(
            "background.uniform=40",
            "stack.coil.inner_radius=0.07",
            "thermal.enabled=false",
            "conductor.tape.critical_current={model='constant', kc=1e6}",
            "supply.current=[[0, 0], [5, 130], [9, 0]]",
        )
        damaged = table(self.out / "cells.csv")
        self.assertLess(min(damaged["strain_factor"]), 0.9)
        again = ["stack.coil.inner_radius=0.07", f"start.checkpoint={self.out}", "supply.current=0"]
        self.launch(*again, out=self.scratch / "next")
        self.assertEqual(table(self.scratch / "next/cells.csv")["largest_strain"], damaged["largest_strain"])
        first = table(self.scratch / "next/history.csv")["min_strain_factor"][0]
        self.assertClose(first, math.exp(-(((max(damaged["largest_strain"]) - 0.0029) / 0.001) ** 2)), 0.05)

    def test_a_start_with_everything(self) -> None:
        self.launch()
        self.launch(
            f"start={{checkpoint='{self.out}', carry='everything'}}",
            "supply.current=100",
            out=self.scratch / "next",
        )
        before, after = table(self.out / "history.csv"), table(self.scratch / "next/history.csv")
        for key in ["current_A", "centre_field_T", "max_temperature_K"]:
            self.assertEqual(after[key][0], before[key][-1])
