"""Prints `file:line name` for each public name that has no comment in Doxygen's XML, in the folder given."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, parse

Omission = tuple[str, int, str]


def text_of(element: Element, tag: str) -> str:
    return "".join(text for child in element.findall(tag) for text in child.itertext()).strip()


def has_line(element: Element) -> bool:
    return bool(text_of(element, "briefdescription") or text_of(element, "detaileddescription"))


def omission(element: Element, name: str) -> Omission:
    place = element.findall("location")[0]
    return "include/" + place.attrib["file"], int(place.get("line", 1)), name


def needs_line(member: Element) -> bool:
    """What is public, but for friend classes and defaulted or deleted functions."""
    arguments = text_of(member, "argsstring")
    friend_class = member.get("kind") == "friend" and not arguments
    special = re.search(r"= ?(default|delete)$", arguments)
    return member.get("prot") == "public" and not friend_class and not special


def omissions_in(compound: Element) -> Iterator[Omission]:
    name = text_of(compound, "compoundname")
    if not has_line(compound):
        yield omission(compound, name)
    for base in compound.findall("basecompoundref[@prot='public']"):
        if "Unlisted_" in (base.text or ""):
            yield omission(compound, f"{name}: define its `detail` base in this header, to list its members")
    scope = "" if compound.get("kind") == "file" else name + "::"
    for member in filter(needs_line, compound.iter("memberdef")):
        member_name = scope + text_of(member, "name")
        if not has_line(member):
            yield omission(member, member_name)
        for value in member.findall("enumvalue"):
            if not has_line(value):
                yield omission(member, f"{member_name}::{text_of(value, 'name')}")


def public_compounds(folder: Path) -> Iterator[Element]:
    """The headers, and the namespaces, classes and concepts that are not private or inside a private one."""
    compounds = [compound for file in folder.glob("*.xml") for compound in parse(file).iter("compounddef")]
    hidden = tuple(text_of(c, "compoundname") + "::" for c in compounds if c.get("prot") == "private")
    for compound in compounds:
        name = text_of(compound, "compoundname")
        if compound.get("kind") in ("page", "dir") or name.endswith(".dox"):
            continue
        if not (name + "::").startswith(hidden):
            yield compound


def main() -> None:
    compounds = list(public_compounds(Path(sys.argv[1])))
    if not compounds:
        sys.exit(f"{sys.argv[1]} holds no XML of Doxygen's")
    for file, line, name in sorted({found for compound in compounds for found in omissions_in(compound)}):
        print(f"{file}:{line} {name}")


if __name__ == "__main__":
    main()
