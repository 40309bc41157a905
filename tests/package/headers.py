"""Checks that each header compiles alone, that htsmag.hpp reaches every public one outside io/, and that
every public one refuses finite math.

    headers.py JOBS

A header is compiled after nothing but headers that it includes anyway, so no missing include is hidden. That
allows a precompiled header, and one unit for a chain of headers in which each includes the one before it.
"""

import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

INCLUDE = Path(__file__).resolve().parents[2] / "include"
# Most of the time would go into these headers, which many others include. The first that fits is used.
COMMON = [f"htsmag/{name}.hpp" for name in [
    "coupling/solver", "coupling/model", "core/field", "io/detail/case/table", "io/detail/tables/table_file",
    "core/error"]]

Reach = dict[str, set[str]]


def reached_from(header: str) -> set[str]:
    """The header, and those of ours that it includes, directly or not."""
    rule = subprocess.check_output(["g++", "-I.", "-nostdinc", "-MM", "-MG", "-x", "c++", header], text=True)
    return set(re.findall(r"htsmag/\S*\.hpp", rule))


def check_includes(reach: Reach) -> None:
    public = {header for header in reach if "/detail/" not in header}
    if differing := (reach["htsmag/htsmag.hpp"] & public) ^ {name for name in public if "/io/" not in name}:
        sys.exit("error: htsmag.hpp must include every public header but those of io/. It differs in: "
                 + " ".join(sorted(differing)))
    for header in sorted(public):
        if "htsmag/core/floating_point.hpp" not in reach[header]:
            sys.exit(f"error: {header} must include core/floating_point.hpp, which refuses -ffast-math")


def chains(headers: list[str], reach: Reach) -> list[list[str]]:
    """The fewest that hold all `headers`, by a maximum matching of each to one that it includes."""
    follower: dict[str, str] = {}

    def place(header: str, tried: set[str]) -> bool:
        for before in headers:
            if before not in tried and reach[before] < reach[header]:
                tried.add(before)
                if before not in follower or place(follower[before], tried):
                    follower[before] = header
                    return True
        return False

    found = [[header] for header in headers if not place(header, set())]
    for chain in found:
        while chain[-1] in follower:
            chain.append(follower[chain[-1]])
    assert sorted(sum(found, [])) == sorted(headers)
    return found


def main(jobs: int, work: Path) -> None:
    os.chdir(INCLUDE)
    reach = {header: reached_from(header) for header in sorted(map(str, Path("htsmag").rglob("*.hpp")))}
    check_includes(reach)
    libraries = subprocess.check_output("pkg-config --cflags eigen3 xtensor tomlplusplus".split(), text=True)
    command = ["clang++", "-std=c++20", "-fopenmp", "-Wall", "-Wextra", "-Werror", f"-I{INCLUDE}",
               *(re.sub("^-I", "-isystem", flag) for flag in libraries.split())]

    def compiles(headers: list[str], *options: str) -> bool:
        unit = work / headers[0].replace("/", "-")
        unit.write_text("".join(f"#include <{header}>\n" for header in headers))
        return subprocess.call([*command, *options, unit]) == 0

    def precompiled(header: str) -> str:
        return str(work / f"{COMMON.index(header)}.pch")

    def precompiles(header: str) -> bool:
        return compiles([header], "-fpch-instantiate-templates", "-xc++-header", "-o", precompiled(header))

    def base(header: str) -> str | None:
        return next((name for name in COMMON if name in reach[header]), None)

    def chain_compiles(chain: list[str]) -> bool:
        first = base(chain[0])
        return compiles(chain, *(["-include-pch", precompiled(first)] if first else []), "-fsyntax-only",
                        "-xc++")

    rest = [header for header in reach if header not in COMMON]
    groups = [[header for header in rest if base(header) == name] for name in [*COMMON, None]]
    units = [chain for group in groups for chain in chains(group, reach)]
    with ThreadPoolExecutor(jobs) as pool:
        if not (all(pool.map(precompiles, COMMON)) and all(pool.map(chain_compiles, units))):
            sys.exit("error: a header does not compile alone")
    print(f"{len(reach)} headers compile alone, in {len(COMMON) + len(units)} units.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(int(sys.argv[1]), Path(folder))
