"""The heat that a run's last temperatures stand for, in the tape and the spacers of the 40 T insert.

The specific heats are the fits that docs/materials.md cites, evaluated and integrated here without the
library. So this checks the homogenizer, its tables and the heat solver, and not the fits themselves.
"""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from itertools import accumulate
from pathlib import Path

from support import table

Curve = Callable[[float], float]


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    k = min(max(bisect(xs, x), 1), len(xs) - 1)
    return ys[k - 1] + (ys[k] - ys[k - 1]) * (x - xs[k - 1]) / (xs[k] - xs[k - 1])


def nist_fit(*coefficients: float) -> Curve:
    """log c = Σ aₙ (log T)ⁿ, from 4 to 300 K."""
    return lambda t: math.pow(10, sum(a * math.log10(t) ** n for n, a in enumerate(coefficients)))


copper = nist_fit(-1.91844, -0.15973, 8.61013, -18.996, 21.9661, -12.7328, 3.54322, -0.3797)
steel = nist_fit(22.0061, -127.5528, 303.647, -381.0098, 274.0328, -112.9212, 24.7593, -2.239153)
g10 = nist_fit(-2.4083, 7.6006, -8.2982, 7.3301, -4.2386, 1.4294, -0.24396, 0.015236)


def log_table(t: float, points: dict[float, float]) -> float:
    logs = [math.log(x) for x in points], [math.log(y) for y in points.values()]
    return math.exp(interpolate(math.log(t), *logs))


def hastelloy(t: float) -> float:
    cold: dict[float, float] = {4: 1.35, 6: 1.67, 8: 2.06, 10: 2.52, 12: 3.11, 15: 4.30, 20: 7.63, 25: 12.8}
    middle: dict[float, float] = {30: 20.6, 40: 44.2, 50: 76.8, 60: 109, 80: 173, 100: 224}
    return log_table(t, {**cold, **middle, 125: 278, 150: 312, 200: 358, 250: 392, 300: 411})


def rebco(t: float) -> float:
    if t <= 20:
        return 7.315e-3 * t + 4.001e-4 * t**3
    if t < 50:
        return log_table(t, {20: rebco(20), 50: rebco(50)})
    y = math.log(t)
    return math.exp(-21.402804 + 13.196305 * y - 2.1894194 * y**2 + 0.12581419 * y**3)


def winding(t: float) -> float:
    """J/m³/K. Each layer gives its thickness in µm, its density, and its specific heat."""
    layers = [(2, 6300, rebco), (53, 8890, hastelloy), (20, 8940, copper), (30, 7900, steel)]
    return sum(thickness * density * heat(t) for thickness, density, heat in layers) / 105


def spacer(t: float) -> float:
    return 1850 * g10(t)


def enthalpy(capacity: Curve) -> Curve:
    """J/m³ above 4.2 K, by the midpoint rule up to 300 K."""
    temperatures = [4.2 + 0.1 * k for k in range(2959)]
    sums = list(accumulate((0.1 * capacity(t + 0.05) for t in temperatures[:-1]), initial=0.0))
    return lambda t: interpolate(t, temperatures, sums)


def stored_heat(folder: Path) -> float:
    """J above 4.2 K, from cells.csv."""
    cells = table(folder / "cells.csv")
    enthalpies = {1: enthalpy(winding), 0: enthalpy(spacer)}
    columns = (cells[name] for name in ["r_m", "dr_m", "dz_m", "winding", "temperature_K"])
    return float(sum(2 * math.pi * r * dr * dz * enthalpies[kind](t) for r, dr, dz, kind, t in zip(*columns)))


def heat_from_the_terminals(folder: Path) -> float:
    """J: ∫V·I dt by the trapezoidal rule, less what is in the field and what the coolant has taken."""
    history = table(folder / "history.csv")
    times = history["time_s"]
    power = [v * i for v, i in zip(history["voltage_V"], history["current_A"])]
    work = sum((t1 - t0) * (p0 + p1) / 2 for t0, t1, p0, p1 in zip(times, times[1:], power, power[1:]))
    return float(work - history["magnetic_energy_J"][-1] - history["heat_removed_J"][-1])
