"""Doxygen's input filter: prints a header as Doxygen should read it. Declarations keep their line numbers."""

import re
import sys


def describe_file(text: str) -> str:
    """The opening comment becomes the file's description. `#pragma once` gives up its line for that."""
    return re.sub(r"\A((?://.*\n)+)#pragma once\n",
                  lambda found: "/// @file\n" + re.sub(r"(?m)^//", "///", found[1]), text)


def keep_displays(text: str) -> str:
    """Indented lines of a comment, such as equations, keep their layout, unless they continue a list."""
    def display(found: re.Match[str]) -> str:
        before, lines = found.groups()
        if re.match(r" */// +([-*]|\d+\.) ", before):
            return found[0]
        lines = lines.replace("&", "&amp;").replace("<", "&lt;")
        return before + lines.replace("/// ", "/// <pre>", 1).rstrip() + "</pre>\n"

    return re.sub(r"(?m)^( *///(?: \S.*)?\n)((?: */// {3,}\S.*\n)+)", display, text)


def close_trailing_comments(text: str) -> str:
    """Doxygen would join a `///<` comment with the `///` comment of the member below."""
    return re.sub(r"///<(.*)", lambda found: f"/**< @brief {found[1].replace('*/', '* /')} */", text)


def hide_private_classes(text: str) -> str:
    """Doxygen forgets that a nested class is private if it is defined outside its owner."""
    for section in re.findall(r"(?ms)^ private:$.*?^(?: public:|\};)", text):
        for name in re.findall(r"(?m)^  (?:class|struct) (\w+);", section):
            definition = rf"(?m)^(?:template .*\n)?(?:class|struct) \w+(?:<.*>)?::{name}\b"
            text = re.sub(definition, r"/** @private */ \g<0>", text)
    return text


def drop_repeated_names(text: str) -> str:
    """Doxygen would list an explicit instantiation, or a deduction guide, as a function of its own."""
    instantiation = r"(?:extern )?template (?!<)[^;]*;"
    guide = r"template <[^;{]*?>\n(\w+)\([^;]*\)\s*-> \1<[^;]*;"
    return re.sub(rf"(?m)^(?:///.*\n)*(?:{instantiation}|{guide})",
                  lambda found: "\n" * found[0].count("\n"), text)


def keep_inherited_members(text: str) -> str:
    """A base in this header's `detail` becomes a hidden class, whose members show in the classes derived.
    One from another header is marked, and missing_lines.py reports it."""
    for base in set(re.findall(r"(?m)(?:public|^struct .* :) detail::(\w+)(?:<.*>)? \{", text)):
        definition = rf"(?m)^(?:template .*\n)?(?:class|struct) {base}\b(?:.*\}};|(?:.*\n)+?\}};)"
        text, found = re.subn(definition, r"} /** @private */ \g<0> namespace detail {", text)
        name = base if found else "Unlisted_" + base
        text = re.sub(rf"(public|:) detail::{base}(?:<.*>)? \{{", rf"\1 {name} {{", text)
    return text


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as header:
        text = header.read()
    for step in (describe_file, keep_displays, close_trailing_comments, hide_private_classes,
                 drop_repeated_names, keep_inherited_members):
        text = step(text)
    sys.stdout.buffer.write(text.encode())


if __name__ == "__main__":
    main()
