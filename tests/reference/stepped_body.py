"""Writes stepped_body.csv: the hoop stress in four joined stacks, from CalculiX (ccx).

Usage: python3 stepped_body.py [elements per mm] > stepped_body.csv
"""
import math
import subprocess
import sys
import tempfile
from pathlib import Path

PER_MM = int(sys.argv[1]) if len(sys.argv) > 1 else 4

# c11, c22, c33, c12, c13, c23 and g_rz in GPa, with 1 = r, 2 = hoop, 3 = z; then the expansion in 1e-6/K.
MATERIALS = {
    "tape": ((130, 200, 200, 55, 55, 70, 40), (13, 11, 11)),
    "graded": ((110, 150, 150, 45, 45, 55, 35), (15, 14, 14)),
    "spacer": ((33, 33, 33, 8, 8, 8, 12.5), (12, 12, 30)),
}

# The stack (None for a spacer), the material, and the extent in r and in z, mm.
PARTS = [
    (0, "tape", 30, 46, 0, 4), (None, "spacer", 30, 46, 4, 4.5), (0, "tape", 30, 46, 4.5, 8.5),
    (None, "spacer", 34, 42, 8.5, 9),
    (1, "tape", 34, 42, 9, 13), (None, "spacer", 34, 42, 13, 13.5), (1, "tape", 34, 42, 13.5, 17.5),
    (None, "spacer", 34, 42, 17.5, 18),
    (2, "tape", 28, 48, 18, 24), (None, "spacer", 28, 48, 24, 24.5), (2, "tape", 28, 48, 24.5, 30.5),
    (3, "graded", 46, 52, 1, 7),
]

NODES = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
GAUSS = [(-math.sqrt(0.6), 5 / 9), (0, 8 / 9), (math.sqrt(0.6), 5 / 9)]
SIZE = 1e-3 / PER_MM


def force(r: float, z: float) -> tuple[float, float]:
    """In the windings, N/m^3."""
    return 4e8 * (20 - 500 * (r - 0.028)), -4e8 * 300 * (z - 0.015)


def shape(a: int, b: int, x: float, y: float) -> float:
    """Of the node (a, b) of an eight-node square from -1 to 1."""
    if a == 0:
        return (1 - x * x) * (1 + b * y) / 2
    if b == 0:
        return (1 + a * x) * (1 - y * y) / 2
    return (1 + a * x) * (1 + b * y) * (a * x + b * y - 1) / 4


ELEMENTS = [(part, i, j) for part in PARTS for i in range(round(part[2] * PER_MM), round(part[3] * PER_MM))
            for j in range(round(part[4] * PER_MM), round(part[5] * PER_MM))]


def deck(cooled: bool) -> str:
    nodes: dict[tuple[int, int], int] = {}
    loads: dict[tuple[int, int], float] = {}
    body = []
    for number, (part, i, j) in enumerate(ELEMENTS, 1):
        own = [nodes.setdefault((2 * i + a, 2 * j + b), len(nodes) + 1) for a, b in NODES]
        body += [f"*ELEMENT,TYPE=CAX8R,ELSET={part[1]}", ",".join(map(str, [number, *own]))]
        for x, y, weight in [(x, y, u * v) for x, u in GAUSS for y, v in GAUSS if part[0] is not None]:
            r, z = (i + (1 + x) / 2) * SIZE, (j + (1 + y) / 2) * SIZE
            for node, (a, b) in zip(own, NODES):
                for axis, density in enumerate(force(r, z), 1):
                    share = shape(a - 1, b - 1, x, y) * weight * math.pi * r * SIZE * SIZE / 2
                    loads[node, axis] = loads.get((node, axis), 0) + density * share
    lines = ["*NODE,NSET=all", *(f"{n},{i * SIZE / 2:.9g},{j * SIZE / 2:.9g}" for (i, j), n in nodes.items())]
    lines += [*body, "*ELSET,ELSET=every,GENERATE", f"1,{len(ELEMENTS)}"]
    for name, (stiffness, (along_r, hoop, along_z)) in MATERIALS.items():
        c11, c22, c33, c12, c13, c23, g = (f"{c}e9" for c in stiffness)
        lines += [f"*MATERIAL,NAME={name}", "*ELASTIC,TYPE=ORTHO",
                  f"{c11},{c13},{c33},{c12},{c23},{c22},{g},{g}", g,
                  "*EXPANSION,TYPE=ORTHO", f"{along_r}e-6,{along_z}e-6,{hoop}e-6",
                  f"*SOLID SECTION,ELSET={name},MATERIAL={name}"]
    lines += ["*BOUNDARY", *(f"{n},2,2" for (i, j), n in nodes.items() if j == 0)]
    lines += ["*INITIAL CONDITIONS,TYPE=TEMPERATURE", "all,293", "*STEP", "*STATIC"]
    if cooled:
        lines += ["*TEMPERATURE", "all,93"]
    else:
        lines += ["*CLOAD", *(f"{node},{axis},{value:.9g}" for (node, axis), value in loads.items())]
    return "\n".join([*lines, "*EL PRINT,ELSET=every", "S", "*END STEP", ""])


def hoop_stress(cooled: bool) -> dict[tuple[int, float, float], float]:
    """The volume means over squares of 1 mm in the windings, by stack and centre in mm."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "body.inp").write_text(deck(cooled))
        subprocess.run(["ccx", "body"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        rows = [line.split() for line in Path(folder, "body.dat").read_text().splitlines()]
    means: dict[tuple[int, float, float], float] = {}
    for row in rows:
        if len(row) < 8 or not row[0].isdigit():
            continue
        (stack, _, _, _, bottom, _), i, j = ELEMENTS[int(row[0]) - 1]
        if stack is not None:
            key = (stack, i // PER_MM + 0.5, bottom + math.floor((j + 0.5) / PER_MM - bottom) + 0.5)
            means[key] = means.get(key, 0) + float(row[4]) * (i + 0.5) / PER_MM / key[1] / (8 * PER_MM**2)
    return means


if __name__ == "__main__":
    lorentz, cool_down = hoop_stress(False), hoop_stress(True)
    print("stack,r,z,lorentz,cool_down")
    for (stack, r, z), stress in sorted(lorentz.items()):
        print(f"{stack},{r / 1000:g},{z / 1000:g},{stress:.5e},{cool_down[stack, r, z]:.5e}")
