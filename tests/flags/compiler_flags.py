"""Flags that would give wrong results must fail to compile or to link, and sound ones must work.

Usage: compiler_flags.py COMPILER HTSMAG_INCLUDE_FOLDER OTHER_INCLUDE_FOLDER...
"""

import functools
import itertools
import platform
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
COMPILER, OWN, *FOLDERS = sys.argv[1:]
COMMAND = [COMPILER, "-std=c++20", *(f"-isystem{Path(folder).resolve()}" for folder in FOLDERS)]
# As a system folder, where no warning is shown: that is how CMake passes an installed library.
COMMAND.append(f"-isystem{Path(OWN).resolve()}")
CLANG = "clang" in subprocess.check_output([COMPILER, "--version"], encoding="utf-8")
SCRATCH = tempfile.TemporaryDirectory()
NAMES = (f"{SCRATCH.name}/{number}" for number in itertools.count())

FINITE = "htsmag needs infinity and NaN"
SYMBOL = "htsmag_needs_the_same_march_and_Eigen_alignment_in_every_file"
HASWELL = "-march=haswell"
CPU = Path("/proc/cpuinfo")
RUNS_HASWELL = platform.machine() == "x86_64" and CPU.exists() and "avx2" in CPU.read_text()

LIBRARY, PROGRAM = f'#include "{HERE}/library.cpp"', f'#include "{HERE}/program.cpp"'
# These two compile much faster, and stand in for the others where only the flags are in question.
BARE_LIBRARY = '#include <htsmag/core/link_check.hpp>\n[[gnu::visibility("default")]] int f() { return 0; }'
BARE_PROGRAM = "#include <htsmag/core/link_check.hpp>\nint f();\nint main() { return f(); }"


def run(*command: str, text: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, input=text, capture_output=True, encoding="utf-8")


def compile_text(text: str, flags: str, output: str) -> subprocess.CompletedProcess[str]:
    return run(*COMMAND, *flags.split(), "-c", "-x", "c++", "-", "-o", output, text=text)


def succeed(result: subprocess.CompletedProcess[str]) -> None:
    assert result.returncode == 0, f"{result.args} ended with {result.returncode}\n{result.stderr}"


@functools.cache
def macros_of_eigen(flags: str) -> str:
    """A folder whose Eigen/Core has only the macros that the real one defines under these flags."""
    result = run(*COMMAND, *flags.split(), "-dM", "-E", "-x", "c++", "-", text="#include <Eigen/Core>")
    succeed(result)
    header = Path(next(NAMES), "Eigen", "Core")
    header.parent.mkdir(parents=True)
    lines = result.stdout.splitlines(keepends=True)
    header.write_text("".join(line for line in lines if line.startswith("#define EIGEN_")))
    return str(header.parent.parent)


@functools.cache
def unit(text: str, flags: str = "") -> str:
    output = next(NAMES) + ".o"
    if text in [BARE_LIBRARY, BARE_PROGRAM]:
        flags += f" -I{macros_of_eigen(flags)}"  # They use no more of Eigen, and compile much faster so.
    succeed(compile_text(text, f"-fPIC {flags}", output))
    return output


def archive(member: str) -> str:
    output = next(NAMES) + ".a"
    succeed(run("ar", "rcs", output, member))
    return output


def shared(member: str, flags: str = "") -> str:
    output = next(NAMES) + ".so"
    succeed(run(COMPILER, "-shared", "-Wl,-z,defs", *flags.split(), member, "-o", output))
    return output


class FiniteMath(unittest.TestCase):
    SOURCE = "#include <htsmag/core/version.hpp>"

    def assert_refused(self, text: str, flags: str) -> None:
        result = compile_text(text, flags, next(NAMES))
        self.assertNotEqual(result.returncode, 0, flags)
        self.assertIn(FINITE, result.stderr, flags)

    def test_each_flag_is_refused(self) -> None:
        for flags in ["-ffast-math", "-Ofast", "-ffinite-math-only"]:
            self.assert_refused(self.SOURCE, flags)
        if CLANG:
            for flags in ["-ffp-model=fast -O2", "-fno-honor-infinities -O1", "-fno-honor-nans -O2"]:
                self.assert_refused(self.SOURCE, flags)
        else:
            self.assert_refused(f'#pragma GCC optimize("Ofast")\n{self.SOURCE}', "-O2")

    def test_the_remedy_and_ordinary_flags_compile(self) -> None:
        for flags in ["-O0", "-O3 -fno-math-errno -fno-trapping-math", "-O2 -ffast-math -fno-fast-math"]:
            succeed(compile_text(self.SOURCE, flags, next(NAMES)))


@unittest.skipUnless(RUNS_HASWELL, "it needs Linux on x86-64 with AVX2")
class MixedFlags(unittest.TestCase):
    def assert_refused(self, *inputs: str, what: str = "heap_alignment") -> None:
        result = run(COMPILER, *inputs, "-o", next(NAMES))
        self.assertNotEqual(result.returncode, 0, inputs)
        self.assertIn(f"{SYMBOL}.{what}", result.stderr)

    def assert_works(self, *inputs: str) -> str:
        program = next(NAMES)
        succeed(run(COMPILER, *inputs, "-o", program))
        succeed(run(program))
        return program

    def test_currents_inside_a_users_struct(self) -> None:
        program = unit(PROGRAM, HASWELL)
        self.assert_refused(program, unit(LIBRARY))
        self.assert_works(program, unit(LIBRARY, "-DEIGEN_MAX_ALIGN_BYTES=32"))

    def test_each_way_to_link(self) -> None:
        linkers = [name for name in ["bfd", "gold", "lld"] if shutil.which(f"ld.{name}")]
        lean = "-O2 -fvisibility=hidden -ffunction-sections -fdata-sections"
        lto = [f"{lean} -flto", *([f"{lean} -flto=thin"] if CLANG else [])]
        for flags, linker in itertools.product([lean, *lto], linkers):
            if linker == "lld" and flags in lto:
                continue  # It reads only the bitcode of its own version of clang.
            link = f"{flags} -fuse-ld={linker} -Wl,--gc-sections"
            plain, wide = (unit(BARE_LIBRARY, f"{flags} {arch}".strip()) for arch in ["", HASWELL])
            program = unit(BARE_PROGRAM, f"{flags} {HASWELL}")
            with self.subTest(link):
                # The system's ar may not read clang's bitcode.
                static = [] if CLANG and flags in lto else [archive(plain)]
                for library in [plain, *static, shared(plain, link)]:
                    self.assert_refused(*link.split(), program, library)
                for library in [wide, shared(wide, link)]:
                    self.assert_works(*link.split(), program, library)

    def test_each_difference_in_alignment(self) -> None:
        for ours, theirs in [("", "-mavx"), (HASWELL, f"{HASWELL} -mavx512f"),
                             ("", "-DEIGEN_MAX_ALIGN_BYTES=64"), ("", "-mavx -DEIGEN_MAX_ALIGN_BYTES=16"),
                             ("", "-DEIGEN_MALLOC_ALREADY_ALIGNED=0")]:
            with self.subTest(f"{ours} and {theirs}"):
                self.assert_refused(unit(BARE_PROGRAM, ours), unit(BARE_LIBRARY, theirs))
                self.assert_refused(unit(BARE_PROGRAM, ours), shared(unit(BARE_LIBRARY, theirs)))

    def test_differences_that_do_no_harm(self) -> None:
        for ours, theirs in [("", "-O2 -DEIGEN_DONT_VECTORIZE"), (HASWELL, "-mavx"),
                             ("", f"{HASWELL} -DHTSMAG_ALLOW_MIXED_FLAGS")]:
            with self.subTest(f"{ours} and {theirs}"):
                self.assert_works(unit(BARE_PROGRAM, ours), unit(BARE_LIBRARY, theirs))

    def test_solvers_of_two_register_widths(self) -> None:
        text = ("#include <htsmag/electromagnetic/detail/pack.hpp>\n"
                "int f() { return htsmag::detail::PaddedMatrix<float>(1, 1).stride() == 0; }")
        solver = unit(text, f"-O1 {HASWELL}")
        fixed = "-O1 -DEIGEN_MAX_ALIGN_BYTES=32"
        self.assert_works(unit(BARE_PROGRAM, fixed), solver)
        self.assert_refused(unit(text.replace("f()", "main()"), fixed), solver, what="register_width")

    def test_a_library_that_is_rebuilt_after_the_link(self) -> None:
        library = shared(unit(BARE_LIBRARY, "-mavx"))
        program = self.assert_works(unit(BARE_PROGRAM, HASWELL), library)
        shutil.copy(shared(unit(BARE_LIBRARY, "-O2 -DEIGEN_DONT_VECTORIZE")), library)
        result = run(program)
        self.assertNotEqual(result.returncode, 0)
        self.assertIn("htsmag needs the same -march", result.stderr)


if __name__ == "__main__":
    with SCRATCH:
        unittest.main(argv=sys.argv[:1])
