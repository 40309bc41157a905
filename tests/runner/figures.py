"""What the tests of the shipped cases share: figures with their bounds, and their rows of history.csv."""

from pathlib import Path

from support import HERE, RunnerTest, table

CASES = HERE.parent.parent / "examples" / "cases"
PAPER = HERE.parent.parent / "examples" / "paper"

# The cells of the independent model of the 40 T insert.
COARSE = [f"stack.{name}.mesh={{turns_per_cell=10, cells_across_width=12}}" for name in ("HTS1", "HTS2")]

# By name: what the run gave, what is expected, and the largest difference allowed.
Figures = dict[str, tuple[float, float, float]]
Row = dict[str, float]


def misses(figures: Figures) -> dict[str, str]:
    """The figures that lie outside their bounds, NaN included."""
    return {
        name: f"{found:.6g}, not {expected:.6g} ± {bound:.2g}"
        for name, (found, expected, bound) in figures.items()
        if not abs(found - expected) <= bound
    }


def history_rows(folder: Path) -> list[Row]:
    columns = table(folder / "history.csv")
    return [dict(zip(columns, values)) for values in zip(*columns.values())]


def before_the_limit(rows: list[Row]) -> Row:
    """The last state before the supply first meets its voltage limit."""
    for before, row in zip(rows, rows[1:]):
        if row["voltage_limited"]:
            return before
    raise AssertionError(f"no quench by {rows[-1]['time_s']} s, at {rows[-1]['current_A']} A")


def hottest(rows: list[Row]) -> Row:
    return max(rows, key=lambda row: row["max_temperature_K"])


class FiguresTest(RunnerTest):
    def assertFigures(self, figures: Figures) -> None:
        """Names every figure that misses, and not only the first."""
        if missed := misses(figures):
            self.fail("".join(f"\n{name}: {text}" for name, text in missed.items()))
