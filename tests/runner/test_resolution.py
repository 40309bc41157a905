"""Cases that gave wrong numbers in silence: each gives the right one, or a warning that names the cause."""

import released
from support import HERE, RunnerTest, digest, summary, table

FAULTS = HERE.parent / "faults"
SKIPPED = FAULTS / "skipped-quench" / "case.toml"
FRONT = "the mesh does not resolve the flux front, most of all in stack"


class Faults(RunnerTest):
    def warnings(self) -> str:
        return "\n".join(summary(self.out)["warnings"])

    def test_no_step_skips_a_quench_whatever_the_outputs(self) -> None:
        """748.2 A and 137.9 K are the figures of a tolerance of 1e-6."""
        dense = [555 + k / 4 for k in range(40)]
        for times in [[], [100, 333.3], [540, 559, 562], dense]:
            with self.subTest(snapshots=times):
                self.launch("--force", f"output.snapshots={times}", case=SKIPPED)
                results = summary(self.out)["results"]
                self.assertClose(results["voltage_limit_current_A"], 748.2, 0.002)
                self.assertClose(results["max_temperature_K"], 137.9, 0.005)
                self.assertRegex(self.warnings(), FRONT + " c.*began as a flux jump")

    def test_it_is_known_for_a_marginal_flux_jump_whatever_else_happens(self) -> None:
        ramp = "supply.current=[[0, 0], [600, 800], [700, 2000]]"
        heater = "heater=[{stack='c', pancake=1, turns=[271, 300], time=1, power=3000, duration=0.05}]"
        dump = "supply.protection={voltage_threshold=0.5, dump_resistance=5}"
        for setting in ramp, heater, dump:
            with self.subTest(setting):
                self.launch("--force", setting, "time.end=570", case=SKIPPED)
                self.assertRegex(self.warnings(), "(?s)the flux front.*marginal: it quenched within")
                self.assertNotIn("came close", self.warnings())

    def test_a_defect_may_shift_the_currents_faster_than_time_is_resolved(self) -> None:
        """The same defect after a short and a very long hold."""
        peaks = []
        for time in 100, 1e6:
            defect = f"defect=[{{stack='coil', pancake=1, turns=[5, 6], time={time}, factor=0.02}}]"
            self.launch("--force", "stack.coil.mesh=auto", "stack.coil.contact_resistivity=1e-6", defect,
                        "thermal.cooling={temperature=20}", f"time.end={time + 0.01}", "time.tolerance=1e-4")
            peaks.append(summary(self.out)["results"]["max_temperature_K"] - 20)
        self.assertClose(peaks[1], peaks[0], 0.01)

    def test_that_flux_jump_is_one_of_coarse_cells(self) -> None:
        self.launch("stack.c.mesh=auto", case=SKIPPED)
        self.assertLess(summary(self.out)["results"]["max_temperature_K"], 6)
        self.assertEqual(self.warnings(), "")

    def test_the_loss_of_a_coil_and_of_a_tape(self) -> None:
        """The coil's is extrapolated from 20, 40 and 80 even cells, and the tape's is that of 100."""
        for name, stack, heat in [("ac-loss-in-a-coil", "c", 3.02), ("ac-loss-in-a-tape", "coil", 2.05e-4)]:
            with self.subTest(name):
                self.launch("--force", case=FAULTS / name / "case.toml")
                self.assertIn(f"{FRONT} {stack}, pancake", self.warnings())
                self.launch("--force", f"stack.{stack}.mesh=auto", case=FAULTS / name / "case.toml")
                self.assertClose(summary(self.out)["final"]["heat_J"], heat, 0.03)
                self.assertEqual(self.warnings(), "")


class Resuming(RunnerTest):
    AUTO = "stack.coil.mesh=auto"

    def test_a_released_run_goes_on_with_its_own_mesh(self) -> None:
        kept = self.scratch / "kept"
        for folder in self.out, kept:
            released.unpack(folder)
        self.launch(*released.SETTINGS, "--resume", out=kept)
        done = self.launch(*released.SETTINGS, self.AUTO, "--resume")
        self.assertIn("stack coil keeps the mesh of", done.stderr)
        self.assertEqual(table(self.out / "history.csv"), table(kept / "history.csv"))
        self.assertEqual(summary(self.out)["inputs"], summary(kept)["inputs"])
        warnings = " ".join(summary(self.out)["warnings"])
        self.assertRegex(warnings, "keeps the mesh.* took this run to 5 s without checking")

    def test_a_later_end_keeps_the_mesh_that_was_chosen(self) -> None:
        self.launch(self.AUTO, "time.end=2")
        cells = summary(self.out)["magnet"]["current_cells"]
        self.assertIn("keeps the mesh of", self.launch(self.AUTO, "--resume").stderr)
        self.assertEqual(summary(self.out)["magnet"]["current_cells"], cells)

    def test_another_accuracy_is_refused(self) -> None:
        self.launch(self.AUTO, "time.end=2")
        before = digest(self.out)
        done = self.launch(self.AUTO, "stack.coil.mesh.accuracy=0.01", "--resume", status=2)
        self.assertIn("accuracy was 0.03 and is now 0.01", done.stderr)
        self.assertEqual(digest(self.out), before)
