"""--verify: the errors that it states, its files, and how it is cut short and resumed."""

from support import HERE, RunnerTest, digest, summary

MESH = "stack.coil.mesh={turns_per_cell=5, cells_across_width=16, width_grading=4}"


class Verify(RunnerTest):
    def test_the_errors_cover_those_against_a_far_finer_run(self) -> None:
        self.launch(MESH, out=self.scratch / "plain")
        done = self.launch(MESH, "--verify")
        self.launch("stack.coil.mesh={cells_across_width=64, width_grading=4, cells_across_spacer=4}",
                    "time.tolerance=1e-5", out=self.scratch / "fine")
        found, plain, fine = (summary(self.scratch / name) for name in ("out", "plain", "fine"))
        errors = found.pop("numerical_error")
        self.assertEqual(found, plain)
        self.assertEqual(list(errors), [*found["results"], "heat_J", "centre_field_T"])
        for name, error in errors.items():
            section = "results" if name in found["results"] else "final"
            if found[section][name] is None:
                self.assertIsNone(error, name)
            else:
                self.assertLessEqual(abs(found[section][name] - fine[section][name]), error, name)
        self.assertLess(errors["max_hoop_strain"], 5 * abs(found["results"]["max_hoop_strain"]
                                                           - fine["results"]["max_hoop_strain"]))
        self.assertRegex(done.stderr, r"not of the model or its data\.\nFinished .* [\d.]+ ± [\d.]+ K and")
        self.assertIn('"numerical_error"', (self.out / "report.html").read_text(encoding="utf-8"))

    def test_a_figure_that_is_not_converging_has_no_error(self) -> None:
        done = self.launch("--verify", case=HERE.parent / "faults" / "ac-loss-in-a-tape" / "case.toml")
        self.assertIsNone(summary(self.out)["numerical_error"]["heat_J"])
        self.assertRegex(done.stderr, "these figures are not converging.* heat_J")
        self.assertIn("not converging", summary(self.out)["warnings"][-1])

    def test_it_may_be_added_later_and_done_in_pieces(self) -> None:
        self.launch(MESH, "--verify", out=self.scratch / "whole")
        self.launch(MESH)
        done = self.launch(MESH, "--verify", "--resume", "--max-steps=40", status=1)
        self.assertRegex(done.stderr, "but not its verification in .*verify-1: the budget")
        self.assertNotIn("numerical_error", summary(self.out))
        self.launch(MESH, "--verify", "--resume")
        self.assertEqual(digest(self.out), digest(self.scratch / "whole"))
        self.assertNotIn("written again", self.launch(MESH, "--resume").stderr)
        self.assertEqual(digest(self.out), digest(self.scratch / "whole"))

    def test_errors_do_not_outlive_their_run(self) -> None:
        auto = "stack.coil.mesh={accuracy=0.03, cells_across_width=4}"
        self.launch(auto, "--verify", "time.end=5")
        self.launch(auto, "--resume")
        self.assertNotIn("numerical_error", summary(self.out))
        self.launch(auto, "--resume", "--verify")
        self.assertEqual(summary(self.out / "verify-2")["final"]["time_s"], 10)
        (self.out / "verify-1" / "notes.txt").write_text("mine")
        self.launch("--force")
        self.assertEqual([name for name in digest(self.out) if "verify" in name], ["verify-1/notes.txt"])

    def test_a_damaged_finer_run_is_repeated(self) -> None:
        self.launch()
        (self.out / "verify-1").mkdir()
        (self.out / "verify-1" / "finer-run.txt.partial").touch()  # As a killed run leaves it.
        self.launch("--verify", "--resume", "--max-steps=5", status=1)
        (self.out / "verify-1" / "checkpoint.bin").unlink()
        done = self.launch("--verify", "--resume")
        self.assertIn("verify-1 cannot be resumed, and is run again", done.stderr)
        self.assertIn("numerical_error", summary(self.out))

    def test_a_users_own_folder_of_that_name_is_safe(self) -> None:
        self.launch(out=self.out / "verify-1")
        before = digest(self.out / "verify-1")
        self.launch()
        self.launch("--force")
        self.assertIn("holds something else", self.launch("--force", "--verify", status=2).stderr)
        self.assertEqual(digest(self.out / "verify-1"), before)

    def test_what_cannot_be_verified_is_refused_before_it_runs(self) -> None:
        self.launch(out=self.scratch / "first")
        done = self.launch("--verify", f"start.checkpoint={self.scratch / 'first'}", status=2)
        self.assertIn("start.checkpoint cannot be verified", done.stderr)
        large = ["stack.coil.pancakes=9000", "stack.coil.mesh.cells_across_width=200"]
        done = self.launch("--verify", *large, status=2)
        self.assertIn("too large to verify", done.stderr)
        self.assertFalse(self.out.exists())
