"""The paper's two studies of one pancake: docs/paper.md.

A figure named "pin" is what this mesh gives. There is no independent result for it.
"""

from pathlib import Path

from figures import PAPER, Figures, FiguresTest, history_rows
from stored_heat import heat_from_the_terminals, stored_heat
from support import table


def stress_ranges(folder: Path, **megapascals: tuple[float, float]) -> Figures:
    cells = table(folder / "cells.csv")
    figures: Figures = {}
    for name, (lowest, highest) in megapascals.items():
        figures[f"pin: lowest {name}"] = (min(cells[f"{name}_Pa"]) / 1e6, lowest, 1)
        figures[f"pin: highest {name}"] = (max(cells[f"{name}_Pa"]) / 1e6, highest, 1)
    return figures


def hoop_balance(folder: Path, lorentz_force: bool) -> Figures:
    """Half a ring is in equilibrium if ∫σ_θθ dr dz = ∫f_r·r dr dz, with f_r = J·Bz."""
    cells = table(folder / "cells.csv")
    areas = [dr * dz for dr, dz in zip(cells["dr_m"], cells["dz_m"])]
    tensions = [stress * area for stress, area in zip(cells["stt_Pa"], areas)]
    forces = [j * b for j, b in zip(cells["j_A_per_m2"], cells["bz_T"])]
    load = sum(force * r * area for force, r, area in zip(forces, cells["r_m"], areas))
    bound = 1e-6 * sum(abs(tension) for tension in tensions)
    return {"balance: hoop force": (sum(tensions), load if lorentz_force else 0, bound)}


class Pancakes(FiguresTest):
    def test_the_papers_pancake_under_its_lorentz_load(self) -> None:
        self.launch(case=PAPER / "pancake_lorentz.toml")
        self.assertFigures(
            hoop_balance(self.out, lorentz_force=True)
            | stress_ranges(self.out, stt=(139, 432), srr=(-4, 52), szz=(-21, 21), srz=(-12, 12))
        )

    def test_the_papers_pancake_with_a_hot_spot(self) -> None:
        self.launch(case=PAPER / "pancake_hotspot.toml")
        supplied = heat_from_the_terminals(self.out)
        self.assertFigures(
            {
                "balance: heat in the last temperatures": (stored_heat(self.out), supplied, 0.001 * supplied),
                "pin: highest temperature": (history_rows(self.out)[-1]["max_temperature_K"], 89, 0.5),
            }
            | hoop_balance(self.out, lorentz_force=False)
            | stress_ranges(self.out, stt=(-138, 34), srr=(-47, 48), szz=(-39, 46), srz=(-16, 15))
        )
