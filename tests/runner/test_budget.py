"""Budgets of steps and of wall time, and the log of trial steps."""

import csv
from collections import Counter
from pathlib import Path

from support import RunnerTest, digest, summary, table

# A defect starts a quench, which trips the protection.
QUENCH = ('defect.1={stack="coil", pancake=1, turns=[1, 10], time=9, factor=0.01}',
          "supply.protection={voltage_threshold=0.015, delay=0.01, dump_resistance=0.1}")


def trials(path: Path) -> list[dict[str, str]]:
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


class Budget(RunnerTest):
    def test_a_run_in_pieces_gives_the_files_of_a_whole_one(self) -> None:
        """The stiffness follows the temperature, so every 32nd state is resumable."""
        whole = self.scratch / "whole"
        self.launch(*QUENCH, f"--log-trials={whole}/trials.csv", out=whole)
        piece = (*QUENCH, "--resume", f"--log-trials={self.out}/trials.csv")
        done = self.launch(*piece, "--max-steps=40", status=1)
        self.assertRegex(done.stderr, "the budget of steps ran out at .* s; add --resume")
        self.assertEqual((summary(self.out)["outcome"], summary(self.out)["steps"]), ("interrupted", 32))
        done = self.launch(*piece, "--max-wall-time=1e-9", status=1)
        self.assertIn("the budget of wall time ran out", done.stderr)
        self.assertEqual(summary(self.out)["steps"], 64)
        with open(self.out / "trials.csv", "a", encoding="utf-8") as log:  # As a killed run leaves it.
            log.write("65,1,1,0.5,none,1,1,1,\n66,2")
        self.launch(*piece, "--max-steps=1000")
        self.assertEqual(digest(self.out), digest(whole))

    def test_a_budget_must_be_positive(self) -> None:
        for flag, text in (("--max-steps=0", "is 0 steps"), ("--max-wall-time=-1", "is -1 s")):
            self.assertIn(text, self.launch(flag, status=2).stderr)
            self.assertFalse(self.out.exists())


class TrialLog(RunnerTest):
    def test_it_has_every_trial_of_the_history_with_its_cause(self) -> None:
        log = self.scratch / "logs" / "trials.csv"
        done = self.launch(*QUENCH, f"--log-trials={log}")
        rows, history = trials(log), table(self.out / "history.csv")
        accepted = [row for row in rows if row["rejection"] == "none"]
        self.assertEqual([float(row["time_s"]) for row in accepted], history["time_s"][:-1])
        iterations = sum(int(row["newton_iterations"]) for row in rows)
        self.assertEqual(iterations, sum(history["newton_iterations"]))
        causes = Counter(row["rejection"] for row in rows if row["reason"])
        self.assertEqual(causes.total(), sum(history["rejected_trials"]))
        self.assertIn("threshold", causes)
        self.assertGreater(len(causes), 1)
        self.assertIn(f"{causes.total()} trials were rejected: ", done.stderr)
        for cause, count in causes.items():
            self.assertIn(f" {count} {cause}", done.stderr)

    def test_it_replaces_only_an_earlier_log_and_only_on_request(self) -> None:
        log = self.scratch / "trials.csv"
        log.write_text("my measurements\n")
        self.assertIn("is not a trial log", self.launch("--force", f"--log-trials={log}", status=2).stderr)
        self.assertEqual(log.read_text(), "my measurements\n")
        self.assertFalse(self.out.exists())
        log.unlink()
        self.launch(f"--log-trials={log}")
        first = log.read_text()
        other = self.scratch / "other"
        for flag in ("--quiet", "--resume"):
            done = self.launch(flag, f"--log-trials={log}", out=other, status=2)
            self.assertIn("add --force", done.stderr)
        self.launch("--force", f"--log-trials={log}")
        self.assertEqual(log.read_text(), first)

    def test_a_bad_name_costs_no_results(self) -> None:
        self.launch()
        before = digest(self.out)
        (self.scratch / "file").write_text("")
        done = self.launch("--force", f"--log-trials={self.scratch}/file/log.csv", status=1)
        self.assertIn(f"{self.scratch}/file", done.stderr)
        for name in ("cells.csv", "../" + self.out.name + "/summary.json", "snapshots/log.csv"):
            done = self.launch("--force", f"--log-trials={self.out}/{name}", status=2)
            self.assertIn("has the name of a result", done.stderr)
        self.assertEqual(digest(self.out), before)
