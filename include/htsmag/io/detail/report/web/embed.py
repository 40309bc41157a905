#!/usr/bin/env python3
"""Turns page.html, with the files that it names, into the header from which the library writes report.html.

In page.html, {{NAME}} stands for the file NAME, less the /* comments */ that open one of our own files.
{{title}} and {{results}} are left for the library to fill in.
"""

import argparse
import re
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
HEADER = HERE.parent / "page.hpp"
SLOTS = ("{{title}}", "{{results}}")
LONGEST_LITERAL = 16000  # MSVC takes 16,380 bytes in one string literal.

TEMPLATE = """\
// The report's page, with its style and scripts, and with uPlot under the MIT licence that stands below.
// Generated from web/page.html by web/embed.py; do not edit.
#pragma once

#include <string_view>

namespace htsmag::detail::report {{

/// The pieces of `page` that stand for a run's title and for its results.
inline constexpr std::string_view title_slot = "{title}", results_slot = "{results}";

// clang-format off
inline constexpr std::string_view page[] = {{
{pieces}}};
// clang-format on

}}  // namespace htsmag::detail::report
"""


def read(name: str) -> str:
    """Only ASCII means the same to every compiler."""
    text = (HERE / name).read_text(encoding="utf-8")
    if not text.isascii():
        sys.exit(f"{name} has a character outside ASCII; write it as an escape")
    return text


def embedded(name: str) -> str:
    text = read(name).strip()
    if re.search("</script|</style|<!--", text, re.IGNORECASE):
        sys.exit(f"{name} has markup that would end its element in the page")
    return text if name.startswith("uplot/") else re.sub(r"\A(/\*.*?\*/\s*)+", "", text, flags=re.DOTALL)


def literals(text: str) -> list[str]:
    """Cut at the ends of lines where it can be, so that a small edit changes little of the header."""
    if ')page"' in text:
        sys.exit('the text )page" would end a string literal')
    pieces = []
    while text:
        end = len(text) if len(text) <= LONGEST_LITERAL else text.rfind("\n", 0, LONGEST_LITERAL) + 1
        end = end or LONGEST_LITERAL
        pieces.append(f'R"page({text[:end]})page"')
        text = text[end:]
    return pieces


def header() -> str:
    pieces = []
    for part in re.split("(" + "|".join(map(re.escape, SLOTS)) + ")", read("page.html")):
        if part in SLOTS:
            pieces.append(part.strip("{}") + "_slot")
        else:
            pieces += literals(re.sub(r"\{\{(.+?)\}\}", lambda name: embedded(name[1]), part))
    return TEMPLATE.format(title=SLOTS[0], results=SLOTS[1], pieces=",\n".join(pieces))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if the header is stale")
    if not parser.parse_args().check:
        HEADER.write_text(header(), encoding="ascii", newline="\n")
    elif not HEADER.exists() or HEADER.read_text(encoding="utf-8") != header():
        sys.exit(f"{HEADER} does not match the files in {HERE}; run {HERE / 'embed.py'}")


if __name__ == "__main__":
    main()
