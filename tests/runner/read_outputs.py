"""Opens a run's files with meshio and NumPy, or its report in Chromium, and compares them with cells.csv.

    read_outputs.py RUNNER [CHROMIUM]
"""

import csv
import html
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
import numpy.typing as npt
from numpy.testing import assert_allclose, assert_array_equal

Columns = dict[str, npt.NDArray[Any]]

CASE = Path(__file__).with_name("outputs.toml")
NAMES = ['../<b>"in", & </script>', "outer"]
TIMES = [0, 12.5, 40]
SHARED = ["j_A_per_m2", "br_T", "bz_T", "temperature_K", "hoop_strain", "srr_Pa", "stt_Pa", "szz_Pa",
          "srz_Pa", "tilt_deg", "contact_pressure_Pa", "gap_m"]

# Asks each map for its read-out at the given places, as a hovering pointer does.
PROBE = """<script>
for (const panel of maps.panels) panel.draw();
add(document.body, "pre", JSON.stringify({
  title: document.querySelector("h1").textContent,
  figures: [...document.querySelectorAll("#figures b")].map(node => node.textContent),
  charts: histories.plots.length,
  time: byId("time").textContent,
  readouts: Object.fromEntries(maps.panels.map(panel => [panel.name, PLACES.map(p => panel.describe(p))])),
})).id = "probe";
</script>"""


def read_table(path: Path) -> Columns:
    with path.open(newline="", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    return {key: np.array([row[key] if key == "stack" else float(row[key]) for row in rows])
            for key in rows[0]}


def read_arrays(snapshot: Path) -> Columns:
    """Every field, and the cell centres, in the order of cells.csv."""
    stacks = []
    for stack in json.loads((snapshot / "snapshot.json").read_text(encoding="utf-8"))["stacks"]:
        arrays = {file.stem: np.load(file) for file in (snapshot / stack["folder"]).glob("*.npy")}
        r, z = arrays.pop("r_edges_m"), arrays.pop("z_edges_m")
        arrays["r_m"], arrays["z_m"] = np.meshgrid((r[1:] + r[:-1]) / 2, (z[1:] + z[:-1]) / 2, indexing="ij")
        arrays["stack"] = np.full(arrays["r_m"].shape, stack["name"])
        assert {array.shape for array in arrays.values()} == {(r.size - 1, z.size - 1)}
        stacks.append(arrays)
    return {key: np.concatenate([stack[key].ravel() for stack in stacks]) for key in stacks[0]}


def check_arrays(arrays: Columns, cells: Columns) -> None:
    assert_array_equal(arrays["stack"], cells["stack"])
    assert_array_equal(arrays["region"] == 0, cells["winding"] == 1)
    assert set(arrays["region"]) == {0, 1, 2}
    for key in ["r_m", "z_m", *SHARED]:
        assert np.ptp(cells[key]) > 0, key
        assert_allclose(arrays[key], cells[key], rtol=1e-9, err_msg=key)
    for force, expected in [("fr_N_per_m3", cells["bz_T"]), ("fz_N_per_m3", -cells["br_T"])]:
        lorentz = cells["j_A_per_m2"] * expected
        assert_allclose(arrays[force], lorentz, atol=1e-2 * abs(lorentz).max(), err_msg=force)


def check_vtk(out: Path, cells: Columns) -> None:
    entries = list(ElementTree.parse(out / "snapshots.pvd").iter("DataSet"))
    assert [float(entry.attrib["timestep"]) for entry in entries] == TIMES
    for entry, time in zip(entries, TIMES):
        file = out / entry.attrib["file"]
        mesh = meshio.read(file)
        assert mesh.field_data["TimeValue"] == time
        corners = mesh.points[mesh.cells_dict["quad"]]
        r, z = corners[:, :, 0], corners[:, :, 2]
        assert_allclose([r.mean(axis=1), z.mean(axis=1)], [cells["r_m"], cells["z_m"]], atol=1e-10)
        area = (r * np.roll(z, -1, axis=1) - z * np.roll(r, -1, axis=1)).sum(axis=1) / 2
        assert_allclose(area, cells["dr_m"] * cells["dz_m"], rtol=1e-7)
        assert_array_equal(np.array(NAMES)[mesh.cell_data["stack"][0] - 1], cells["stack"])
        arrays = read_arrays(file.with_suffix(""))
        assert set(arrays) == {*mesh.cell_data, "r_m", "z_m"}
        for key in mesh.cell_data.keys() - {"stack"}:
            assert_array_equal(mesh.cell_data[key][0], arrays[key].astype(np.float32), err_msg=key)


def probe_report(out: Path, chromium: str, cells: Columns) -> Any:
    places = json.dumps([{"r": r, "z": z} for r, z in zip(cells["r_m"], cells["z_m"])])
    page = out / "probe.html"
    page.write_bytes((out / "report.html").read_bytes() + PROBE.replace("PLACES", places).encode())
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
             "--disable-background-networking", "--disable-component-update", "--enable-logging=stderr",
             f"--user-data-dir={out / 'profile'}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    browser = subprocess.run([chromium, *flags, "--dump-dom", page.as_uri()], check=True, timeout=100,
                             capture_output=True, encoding="utf-8")
    console = [line for line in browser.stderr.splitlines() if ":CONSOLE" in line]
    found = re.search('<pre id="probe">(.*)</pre>', browser.stdout)
    assert found and not console, console
    return json.loads(html.unescape(found[1]))


def check_report(seen: Any, arrays: Columns, cells: Columns, history: Columns) -> None:
    assert seen["title"] == NAMES[0]
    assert seen["time"] == "t = 40 s (3 of 3)"
    assert seen["charts"] == 16
    assert seen["figures"][1] == f"{history['centre_field_T'].max():.4g} T"
    winding = cells["winding"] == 1
    arrays["j_over_jc"] = arrays["j_A_per_m2"] / np.where(winding, arrays["jc_A_per_m2"], 1)
    prefixes = {"n": 1e-9, "µ": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6, "G": 1e9, "%": 0.01}
    assert len(seen["readouts"]) == 19
    for key, readouts in seen["readouts"].items():
        step = np.ptp(arrays[key]) / 500 + 1e-6 * abs(arrays[key]).max()
        for k, readout in enumerate(readouts):
            reading, place, _ = readout.replace("−", "-").split("\n")
            assert place.startswith(cells["stack"][k]) and ("pancake" in place) == winding[k], readout
            if reading.endswith(": none"):
                assert not winding[k], readout
                continue
            number, unit = reading.split(": ")[1].split(" ")[:2]
            factor = 1 if unit == "m" else prefixes.get(unit[:1], 1)
            assert abs(float(number) * factor - arrays[key][k]) <= step / 2, readout


def check_stated_errors(runner: str, chromium: str, out: Path, cells: Columns) -> None:
    """The report gives a figure as the closing line does."""
    words: list[str | Path] = [runner, CASE, "--verify", "--out", out]
    closing = subprocess.run(words, check=True, capture_output=True, encoding="utf-8").stderr.splitlines()[-1]
    temperature = probe_report(out, chromium, cells)["figures"][4]
    assert " ± " in temperature and f", {temperature} and " in closing, (temperature, closing)


def main(runner: str, chromium: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out")
        subprocess.run([runner, CASE, "--quiet", "--out", out], check=True)
        cells, arrays = read_table(out / "cells.csv"), read_arrays(out / "snapshots" / "0002")
        if chromium:
            check_report(probe_report(out, chromium, cells), arrays, cells, read_table(out / "history.csv"))
            check_stated_errors(runner, chromium, Path(folder, "verified"), cells)
        else:
            check_arrays(arrays, cells)
            check_vtk(out, cells)


if __name__ == "__main__":
    main(*sys.argv[1:])
