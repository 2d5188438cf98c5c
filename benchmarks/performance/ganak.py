#!/usr/bin/env python3
"""Prints a Markdown table of maymust beside the exact model counter Ganak, counting the products of feature models.

    ganak.py [--full] MAYMUST
    ganak.py --count FILE

Needs pyganak. Both tools must give the same count, and --full adds a case. The second form prints Ganak's count of a DIMACS
file; the first runs it, so that Ganak has a process of its own to time and to stop.
"""

import importlib
import importlib.util
import re
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

from comparison import compare, generate, measure, print_row

# The number of features, and how far apart those of a constraint may be.
CASES = [(3000, 30), (500, 500), (700, 700)]
MORE_CASES = [(1000, 100)]


def count(file: Path) -> int:
    """Counts over the named variables, as maymust does. The others are no features, and the features do not determine them."""
    counter = importlib.import_module("pyganak").Counter()
    named = []
    for words in map(str.split, file.read_text().splitlines()):
        if words[0] == "c":
            named.append(int(words[1]))
        elif words[0] == "p":
            counter.new_vars(int(words[2]))
        else:
            counter.add_clause([int(word) for word in words[:-1]])
    counter.set_sampling_set(named)
    return int(counter.count())


def outcome(code: int, output: str) -> str | None:
    products = re.search(r"(\d+) products", output)
    return products[1] if products and code == 0 else None


def main() -> None:
    arguments = [argument for argument in sys.argv[1:] if argument != "--full"]
    if not importlib.util.find_spec("pyganak"):
        sys.exit("Ganak's Python module is missing: pip install pyganak")
    if len(arguments) == 2 and arguments[0] == "--count":
        print(count(Path(arguments[1])), "products")
        return
    if len(arguments) != 1:
        sys.exit(__doc__)
    [maymust] = arguments
    print("| case | products | maymust | Ganak | ratio of time, memory |\n|---|--:|--:|--:|--:|")
    for features, reach in CASES + MORE_CASES if "--full" in sys.argv else CASES:
        name = f"{features:,} features, reach {reach}"
        with tempfile.TemporaryDirectory() as scratch:
            file = generate(maymust, "feature-model", f"--features {features} --reach {reach} --format dimacs", Path(scratch))
            ours = measure([maymust, "configure", str(file)], outcome)
            theirs = measure([sys.executable, __file__, "--count", str(file)], outcome)
        products = ours.outcome or theirs.outcome
        print_row(name, f"{Decimal(products):.1e}" if products else "", *compare(name, ours, theirs))


if __name__ == "__main__":
    main()
