#!/usr/bin/env python3
"""Checks that the library and the command line still offer all that the last release did.

    cargo doc --no-deps --lib && scripts/check-release.py api target/doc/maymust
    cargo build && scripts/check-release.py flags target/debug/maymust

The documentation, or the help, is turned into one line for each promise: a signature, a field, a variant or a trait of
a type; a command, a flag, its values or its default. Every line in tests/cases/release/ must still be there.

cargo-semver-checks does not serve here. It does not follow re-exports into other crates, which define most of our
types, and it does not compare the types in signatures.
"""

import argparse
import html
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

RELEASE = Path(__file__).parent.parent / "tests/cases/release"
# Traits that the compiler implements, and that stable Rust cannot name.
UNSTABLE_TRAITS = re.compile(r"\b(Freeze|UnsafeUnpin|StructuralPartialEq|TrivialClone)\b")
# Sections about code that is not this type's own.
FOREIGN_SECTIONS = ("blanket-implementations", "deref-methods", "implementors", "foreign-impls", "aliased-type")
HEADER = re.compile(r'<h2 id="([^"]*)"|<h([34]) class="code-header">(.*?)</h[34]>', re.DOTALL)
DECLARATION = re.compile(r'<pre class="rust item-decl">(.*?)</pre>', re.DOTALL)


def plain(markup: str, name: str) -> str:
    """One line of Rust, without what a caller cannot notice, such as the names of arguments."""
    markup = re.sub(r"<summary.*?</summary>|ⓘ", "", markup.replace("<div", " <div"), flags=re.DOTALL)
    text = " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())
    text = re.sub(r"\b(?:[a-z_0-9]+::)+(?=[A-Z])", "", text)
    text = re.sub(r",? (?=[)>])|(?<=\() |,$", "", re.sub(r" -> ", " → ", text))
    if re.search(r"\bfn\b", text):
        text = re.sub(r"(?:(?<=\()|(?<=, ))(?:mut )?[a-z_][a-z_0-9]*: ", "", text)
    # An item reads differently when it is re-exported from another crate than when it is defined in this one.
    text = re.sub(r"\bSelf\b(?!::)", name, text).replace(", Error>", ">")
    return text.replace("→", "->")


def members(body: str) -> Iterator[str]:
    """The fields or variants in `body`, split at the commas outside brackets."""
    depth, start = 0, 0
    for position, character in enumerate(body + ","):
        depth += (character in "({[<") - (character in ")}]>")
        if character == "," and depth == 0:
            if member := body[start:position].strip():
                yield member
            start = position + 1


def declared(kind: str, declaration: str) -> Iterator[str]:
    """The promises of a declaration. Nothing may be added to a type that a caller can build or match in full."""
    if kind == "trait":
        head, _, body = declaration.partition(" {")
        required = re.findall(r"\b(?:type|const) (\w+)[^;=]*;|\bfn (\w+)(?:(?!\bfn\b|\{ \.\.\. \})[^;])*;", body)
        yield f"{head} requires {', '.join(sorted(''.join(names) for names in required))}"
    elif kind in ("struct", "enum") and re.search(r"^#\[non_exhaustive\]|/\* private fields \*/", declaration):
        head, _, body = declaration.removeprefix("#[non_exhaustive]").strip().partition(" {")
        yield head.partition("(")[0]
        yield from (member for member in members(body.removesuffix("}")) if not member.startswith("/*"))
    else:
        yield declaration


def promises_of(page: str, kind: str, name: str) -> Iterator[str]:
    for declaration in DECLARATION.findall(page):
        yield from declared(kind, plain(declaration, name))
    section, owner = "", ""
    for heading, level, markup in HEADER.findall(page):
        section, text = heading or section, plain(markup, name)
        if heading or section == "variants" or section.startswith(FOREIGN_SECTIONS):
            continue
        is_own = section == "implementations" or kind == "trait"
        if level == "3":
            # Methods may move between `impl` blocks, but not to one with other bounds.
            owner = text if re.search(r": |\bwhere\b", text) else ""
            if not is_own and not UNSTABLE_TRAITS.search(text):
                owner = text
                yield text
        elif is_own or text.startswith("type "):
            yield f"{owner} {text}".strip()


def api(documentation: Path) -> set[str]:
    lines: set[str] = set()
    for path in documentation.rglob("*.*.html"):
        page = path.read_text(encoding="utf-8")
        if 'http-equiv="refresh"' in page:
            continue
        kind, name, _ = path.name.split(".")
        item = "::".join([*path.relative_to(documentation).parent.parts, name])
        lines.update(f"{item}: {promise}" for promise in promises_of(page, kind, name))
    for index in documentation.rglob("index.html"):
        module = index.relative_to(documentation).parent.parts
        names = re.findall(r'id="reexport\.(\w+)"', index.read_text(encoding="utf-8"))
        lines.update(f"{'::'.join([*module, name])}: re-exported" for name in names)
    return lines


def help_text(binary: Path, *arguments: str) -> str:
    return subprocess.run([binary.resolve(), *arguments], check=True, capture_output=True, text=True).stdout


def command_promises(text: str) -> Iterator[str]:
    """The promises in the help of one command."""
    usage = " ".join(text.partition("Usage:")[2].partition("\n\n")[0].split())
    # A choice of flags may grow, so only its presence counts.
    required = re.findall(r"--[\w-]+|<", re.sub(r"<-.*?\|.*?>(?= |$)", "<>", re.sub(r"\[.*?\]+", "", usage)))
    yield f"requires {required.count('<')} values and the flags {[flag for flag in required if flag != '<']}"
    entries = re.findall(r"^ {2,6}([-<\[].*?)(?:  +(.*))?\n((?:(?: {8}.*)?\n)*)", text, re.MULTILINE)
    for position, (head, beside, below) in enumerate(entries, 1):
        names = re.findall(r"--?[\w-]+(?=,| |$)", head) if head.startswith("-") else [f"argument {position}"]
        yield from (f"{name}{' VALUE' if name.startswith('-') and '<' in head else ''}" for name in names)
        if head.endswith("..."):
            yield f"{names[-1]} repeats"
        about = " ".join(f"{beside} {below}".split())
        listed = [value for values in re.findall(r"\[possible values: (.*?)\]", about) for value in values.split(", ")]
        yield from (f"{names[-1]} takes {value}" for value in listed + re.findall(r"^ +- ([\w-]+)", below, re.MULTILINE))
        yield from (f"{names[-1]} defaults to {value}" for value in re.findall(r"\[default: (\S+)\]", about))


def flags(binary: Path) -> set[str]:
    overview = help_text(binary, "--help")
    listing = overview.partition("Questions:")[2].partition("\nOptions:")[0]
    aliases = [name for names in re.findall(r"\[alias(?:es)?: (.*?)\]", listing) for name in names.split(", ")]
    lines = {f"maymust: {promise}" for promise in command_promises(overview.replace(listing, ""))}
    for command in {*re.findall(r"^  (\S+)", listing, re.MULTILINE), *aliases} - {"help"}:
        lines.update(f"{command}: {promise}" for promise in command_promises(help_text(binary, command, "--help")))
    # The families of `gen` have their own parameters.
    for family in set(re.findall(r"^ {0,2}([a-z][a-z0-9-]*)  ", help_text(binary, "gen"), re.MULTILINE)):
        parameters = re.findall(r"^  (--\S+) (\S+)$", help_text(binary, "gen", family, "--help"), re.MULTILINE)
        lines.update(f"gen {family}: {name} defaults to {default}" for name, default in parameters)
    return lines


def is_kept(promise: str, current: set[str]) -> bool:
    """Whether a promise still stands. A command may come to require fewer values, since every old call still works."""
    if demand := re.fullmatch(r"(.*: requires )(\d+)( values .*)", promise):
        return any(f"{demand[1]}{count}{demand[3]}" in current for count in range(int(demand[2]) + 1))
    return promise in current


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("subject", choices=["api", "flags"])
    parser.add_argument("path", type=Path, help="the folder that rustdoc wrote for the crate, or the binary")
    parser.add_argument("--record", action="store_true", help="write the promises, for a new release")
    arguments = parser.parse_args()
    if not arguments.path.exists():
        parser.error(f"there is no {arguments.path}; build it first")
    current = api(arguments.path) if arguments.subject == "api" else flags(arguments.path)
    record = RELEASE / f"{arguments.subject}.txt"
    if arguments.record:
        record.write_text("".join(f"{line}\n" for line in sorted(current)), encoding="utf-8")
        return 0
    released = record.read_text(encoding="utf-8").splitlines()
    broken = [line for line in released if not is_kept(line, current)]
    for line in broken:
        print(f"gone or changed: {line}", file=sys.stderr)
    print(f"{len(released) - len(broken)} of the {len(released)} promises of the last release are kept")
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
