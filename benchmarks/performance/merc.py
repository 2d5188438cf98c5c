#!/usr/bin/env python3
"""Prints a Markdown table of maymust beside merc, comparing and minimising large state spaces.

    merc.py [--full] MAYMUST MERC_PEER [FOLDER...]

MERC_PEER is the program of benchmarks/peers/merc. Each FOLDER holds a left.aut and a right.aut; without any, the pairs
come from `maymust gen interleaving`, and --full adds a shape. Both tools must give the same answer, and quotients with the same number of states.
"""

import re
import sys
import tempfile
from pathlib import Path

from comparison import ANSWERS, compare, generate, measure, print_row

# The shape, the most states, and the answer of each generated pair.
PAIRS = [("protocol", 350_000, "yes"), ("protocol", 350_000, "no"), ("chain", 350_000, "yes")]
MORE_PAIRS = [("counter", 350_000, "yes")]
# What maymust and merc call each equivalence.
EQUIVALENCES = [("modal", "strong"), ("branching", "branching")]


def outcome(code: int, output: str) -> str | None:
    """The size of the quotient that a command printed as .aut, or else the answer of its exit code."""
    header = re.match(r"des \(\d+, ?\d+, ?(\d+)\)", output)
    return f"{int(header[1]):,} states" if header and code == 0 else ANSWERS.get(code)


def print_rows(name: str, folder: Path, maymust: str, peer: str, minimise: bool) -> None:
    files = [str(folder / "left.aut"), str(folder / "right.aut")]
    for question, operands, flags in [("refine", files, []), ("minimize", files[:1], ["--to", "aut"])][: 1 + minimise]:
        for semantics, equivalence in EQUIVALENCES:
            ours = measure([maymust, question, *operands, "--semantics", semantics, *flags], outcome)
            theirs = measure([peer, equivalence, *operands], outcome)
            cells = compare(f"{name}, {question} {semantics}", ours, theirs)
            print_row(name, f"{question} {semantics}", ours.outcome or theirs.outcome or "", *cells)


def main() -> None:
    arguments = [argument for argument in sys.argv[1:] if argument != "--full"]
    pairs = PAIRS + MORE_PAIRS if "--full" in sys.argv else PAIRS
    if len(arguments) < 2:
        sys.exit(__doc__)
    maymust, peer, *folders = arguments
    print("| pair | question | result | maymust | merc | ratio of time, memory |\n|---|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for folder in map(Path, folders):
            print_rows(folder.name, folder, maymust, peer, minimise=True)
        for shape, states, answer in [] if folders else pairs:
            generate(maymust, "interleaving", f"--shape {shape} --states {states} --answer {answer}", Path(scratch))
            print_rows(f"{shape}, states={states}", Path(scratch), maymust, peer, minimise=answer == "yes")


if __name__ == "__main__":
    main()
