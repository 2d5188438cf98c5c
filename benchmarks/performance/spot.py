#!/usr/bin/env python3
"""Print the time and size of maymust's deterministic parity automata beside Spot's, as Markdown.

Needs Spot's Python module (pip install spottl). Each automaton is also checked against its
formula by Spot, and the exit code is 1 if one is wrong or missing. Our time is the CPU time of the
whole process, and Spot's that of one call in this process.
"""

from __future__ import annotations

import argparse
import importlib
import resource
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
WIDEST_FORMULA = 70


@dataclass(frozen=True)
class Measurement:
    """One translation. States that accept no word are not counted."""

    states: int
    seconds: float


def load_spot() -> Any:
    """Import Spot, and not this file, which has the same name."""
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != HERE]
    try:
        return importlib.import_module("spot")
    except ImportError:
        sys.exit("Spot's Python module is missing: pip install spottl")


def read_formulas(path: Path) -> list[str]:
    """The first tab-separated field of each line, but for comments and a heading `formula`."""
    try:
        lines = path.read_text(encoding="utf-8").splitlines()
    except (OSError, UnicodeError) as error:
        sys.exit(f"cannot read {path}: {error}")
    fields = (line.split("\t")[0].strip() for line in lines)
    return [field for field in fields if field and field != "formula" and not field.startswith("#")]


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure_ours(spot: Any, binary: str, formula: str, timeout: float) -> Measurement | str:
    """Translate with maymust, or say what went wrong."""
    before = children_seconds()
    command = [binary, "ltl", "--parity", "--timeout", str(timeout), "--", formula]
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as error:
        sys.exit(f"cannot run {binary}: {error}")
    seconds = children_seconds() - before
    if done.returncode != 0:
        return f"exit {done.returncode}"
    automaton = spot.automaton(done.stdout)
    if not (spot.is_deterministic(automaton) and spot.are_equivalent(automaton, spot.formula(formula))):
        return "wrong"
    return Measurement(spot.scc_filter_states(automaton).num_states(), seconds)


def measure_spot(spot: Any, formula: str) -> Measurement:
    before = time.process_time()
    automaton = spot.translate(formula, "parity", "deterministic")
    seconds = time.process_time() - before
    return Measurement(spot.scc_filter_states(automaton).num_states(), seconds)


def cell(formula: str) -> str:
    shown = formula if len(formula) <= WIDEST_FORMULA else formula[: WIDEST_FORMULA - 1] + "…"
    return "`" + shown.replace("`", "'").replace("|", "\\|") + "`"


def summary(pairs: list[tuple[Measurement, Measurement]]) -> str:
    ratio = statistics.geometric_mean(ours.states / theirs.states for ours, theirs in pairs)
    ours, theirs = ([pair[side].seconds * 1000 for pair in pairs] for side in (0, 1))
    return (
        f"{len(pairs)} formulas. The geometric mean of our sizes is {ratio:.2f} times Spot's. "
        f"We take {sum(ours):.0f} ms in all and at most {max(ours):.0f} ms; "
        f"Spot takes {sum(theirs):.0f} ms and at most {max(theirs):.0f} ms."
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the maymust binary")
    parser.add_argument("formulas", nargs="?", type=Path, help="one formula a line; by default, formulas.ltl beside this script")
    parser.add_argument("--full", action="store_true", help="use full/formulas.ltl by default")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each of our translations")
    arguments = parser.parse_args()
    path = arguments.formulas or HERE / ("full/formulas.ltl" if arguments.full else "formulas.ltl")
    spot, formulas = load_spot(), read_formulas(path)
    if not formulas:
        sys.exit(f"{path} has no formula")

    print(f"| formula | states | states, Spot {spot.version()} | ms | ms, Spot |\n|---|--:|--:|--:|--:|")
    pairs = []
    for formula in formulas:
        try:
            theirs = measure_spot(spot, formula)
        except (SyntaxError, RuntimeError) as error:
            sys.exit(f"Spot cannot translate {formula}: {error}")
        ours = measure_ours(spot, arguments.binary, formula, arguments.timeout)
        states, milliseconds = (ours, "") if isinstance(ours, str) else (ours.states, f"{ours.seconds * 1000:.1f}")
        print(f"| {cell(formula)} | {states} | {theirs.states} | {milliseconds} | {theirs.seconds * 1000:.1f} |")
        if isinstance(ours, Measurement):
            pairs.append((ours, theirs))
    if pairs:
        print(f"\n{summary(pairs)}")
    return int(len(pairs) < len(formulas))


if __name__ == "__main__":
    sys.exit(main())
