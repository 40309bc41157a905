"""A noisy log through the runner."""

import random

from support import RunnerTest, summary, table


class DenseLogs(RunnerTest):
    def setUp(self) -> None:
        super().setUp()
        noise = random.Random(1)
        rows = [f"{k / 10},{min(k, 100) + noise.uniform(-0.017, 0.017)}\n" for k in range(151)]
        (self.scratch / "log.csv").write_text("time (s),current (A)\n" + "".join(rows), encoding="utf-8")
        self.log = (f"supply.current='{self.scratch / 'log.csv'}'", "time.end=15", "mechanics.enabled=false")

    def test_noise_is_left_out_with_a_warning_unless_every_point_is_wanted(self) -> None:
        self.assertIn("warning: the supply's current has noise of 0.01", self.launch(*self.log).stderr)
        thinned = table(self.out / "history.csv")
        self.launch("--force", *self.log, "time.every_point=true")
        whole = table(self.out / "history.csv")
        self.assertNotIn("noise", " ".join(summary(self.out)["warnings"]))
        self.assertLessEqual({k / 10 for k in range(151)}, set(whole["time_s"]))
        self.assertLess(3 * len(thinned["time_s"]), len(whole["time_s"]))
        self.assertClose(thinned["heat_J"][-1], whole["heat_J"][-1], 0.01)

    def test_a_resumed_run_is_the_same(self) -> None:
        self.launch(*self.log, "output.snapshots=[7.03]", out=self.scratch / "whole")
        self.launch(*self.log, "time.end=7.03")
        self.launch("--resume", *self.log)
        self.assertEqual(table(self.out / "history.csv"), table(self.scratch / "whole" / "history.csv"))
