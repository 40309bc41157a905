"""The paper's defect in the 40 T insert: docs/paper.md. It has a file of its own since it takes a minute.

A figure named "pin" is what a coarse mesh gives, which takes a tenth of the time.
There is no independent result for it.
"""

from figures import PAPER, FiguresTest, before_the_limit, history_rows, hottest
from stored_heat import heat_from_the_terminals, stored_heat
from support import summary

DEFECT_TIME = 3468
MESH = [f"stack.{name}.mesh={{turns_per_cell=30, cells_across_width=6}}" for name in ("HTS1", "HTS2")]


class Defect(FiguresTest):
    def test_the_papers_hold_and_defect(self) -> None:
        self.launch(*MESH, case=PAPER / "hold_and_defect.toml")
        rows, supplied = history_rows(self.out), heat_from_the_terminals(self.out)
        onset, peak = before_the_limit(rows), hottest(rows)
        limit_time = summary(self.out)["results"]["voltage_limit_time_s"]
        self.assertFigures(
            {
                "balance: heat in the last temperatures": (stored_heat(self.out), supplied, 0.002 * supplied),
                "pin: time to the limit": (limit_time - DEFECT_TIME, 0.19, 0.03),
                "pin: highest temperature": (peak["max_temperature_K"], 365, 2),
                "pin: time from the limit to it": (peak["time_s"] - limit_time, 3.26, 0.1),
                "pin: current after 10 s": (rows[-1]["current_A"], 1.35, 0.05),
            }
        )
        for row in onset, peak:
            self.assertEqual((row["hottest_stack"], row["hottest_pancake"]), (1, 21))
