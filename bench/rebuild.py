"""Times the rebuild of tutorial 08 after an edit: from the headers alone, with htsmag::precompiled, and
with a precompiled header besides.

Usage: rebuild.py [--repeats N] [CMAKE_ARGUMENT...], such as -DCMAKE_CXX_COMPILER=clang++. The build type is
Release. Times are the least CPU seconds of `cmake --build`, which compiles and links, and of a run on one
thread. It fails if the programs print different results.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGETS = ["header-only", "precompiled", "precompiled-and-header"]
PROJECT = f"""
cmake_minimum_required(VERSION 3.21)
project(rebuild LANGUAGES CXX)
add_subdirectory("{ROOT}" library)
foreach(name {" ".join(TARGETS)})
  add_executable(${{name}} 08_quench.cpp)
endforeach()
target_link_libraries(header-only PRIVATE htsmag::htsmag)
target_link_libraries(precompiled PRIVATE htsmag::precompiled)
target_link_libraries(precompiled-and-header PRIVATE htsmag::precompiled)
target_precompile_headers(precompiled-and-header PRIVATE <htsmag/htsmag.hpp>)
"""
ENVIRONMENT = {**os.environ, "OMP_NUM_THREADS": "1", "CCACHE_DISABLE": "1"}


def timed(*command: str | Path) -> tuple[float, str]:
    """The command's CPU seconds, and what it printed."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.check_output(command, encoding="utf-8", env=ENVIRONMENT)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, output


def report(what: str, times: dict[str, list[float]]) -> None:
    for name in TARGETS:
        seconds = min(times[name])
        print(f"{what:8}{name:23}{seconds:7.2f} s, ratio {seconds / min(times['header-only']):.3f}")


def measure(folder: Path, repeats: int, settings: list[str]) -> None:
    source, build = folder / "08_quench.cpp", folder / "build"
    shutil.copy(ROOT / "examples" / source.name, source)
    (folder / "CMakeLists.txt").write_text(PROJECT, encoding="utf-8")
    timed("cmake", "-S", folder, "-B", build, "-DCMAKE_BUILD_TYPE=Release", *settings)
    once, _ = timed("cmake", "--build", build, "--target", "htsmag-precompiled")
    print(f"htsmag::precompiled, once: {once:.2f} s")
    timed("cmake", "--build", build, "--target", "precompiled-and-header")

    builds: dict[str, list[float]] = {name: [] for name in TARGETS}
    for _ in range(repeats):
        source.touch()
        for name in TARGETS:
            builds[name].append(timed("cmake", "--build", build, "--target", name)[0])
    report("rebuild", builds)

    runs: dict[str, list[float]] = {name: [] for name in TARGETS}
    outputs = set()
    for name in TARGETS * 10:
        seconds, output = timed(build / name)
        runs[name].append(seconds)
        outputs.add(output)
    report("run", runs)
    if len(outputs) != 1:
        sys.exit("The outputs differ:\n" + "\n".join(outputs))
    print("The outputs are the same.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="of each rebuild")
    arguments, cmake_arguments = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), max(arguments.repeats, 1), cmake_arguments)
