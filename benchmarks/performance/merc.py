#!/usr/bin/env python3
"""Prints a Markdown table of maymust beside merc, comparing and minimising large state spaces.

    merc.py [--full] MAYMUST MERC_PEER [FOLDER...]

MERC_PEER is the program of benchmarks/peers/merc. Each FOLDER holds a left.aut and a right.aut; without any, the pairs
come from `maymust gen interleaving`, and --full adds a shape. Both tools must give the same answer, and quotients with the same number of states.
"""

import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

# The shape, the most states, and the answer of each generated pair.
PAIRS = [("protocol", 350_000, "yes"), ("protocol", 350_000, "no"), ("chain", 350_000, "yes")]
MORE_PAIRS = [("counter", 350_000, "yes")]
# What maymust and merc call each equivalence.
EQUIVALENCES = [("modal", "strong"), ("branching", "branching")]
TIMEOUT_SECONDS = 20


@dataclass
class Run:
    """One finished process. Its outcome is its answer or the size of its quotient, and None if it has neither."""

    outcome: str | None
    seconds: float
    processor_seconds: float
    mebibytes: float

    def cell(self) -> str:
        if self.outcome is None:
            return f"no answer after {self.seconds:.0f} s"
        return f"{self.seconds:.2f} s ({self.processor_seconds:.2f} s), {self.mebibytes:.0f} MiB"


def measure(command: list[str], output: Path) -> Run:
    """Runs a command that answers by its exit code, or prints an .aut file."""
    with output.open("w") as file:
        start = time.monotonic()
        process = subprocess.Popen(command, stdout=file, stderr=subprocess.DEVNULL)
        timer = threading.Timer(TIMEOUT_SECONDS, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - start
        timer.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    with output.open() as file:
        header = re.match(r"des \(\d+, ?\d+, ?(\d+)\)", file.readline())
    outcome = f"{int(header[1]):,} states" if header and process.returncode == 0 else {0: "yes", 1: "no"}.get(process.returncode)
    return Run(outcome, seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def print_rows(name: str, folder: Path, maymust: str, peer: str, output: Path, minimise: bool) -> None:
    files = [str(folder / "left.aut"), str(folder / "right.aut")]
    for question, operands, flags in [("refine", files, []), ("minimize", files[:1], ["--to", "aut"])][: 1 + minimise]:
        for semantics, equivalence in EQUIVALENCES:
            ours = measure([maymust, question, *operands, "--semantics", semantics, *flags], output)
            theirs = measure([peer, equivalence, *operands], output)
            ratios = ""
            if ours.outcome and theirs.outcome:
                if ours.outcome != theirs.outcome:
                    sys.exit(f"{name}, {question} {semantics}: maymust gives {ours.outcome}, and merc {theirs.outcome}")
                ratios = f"{ours.seconds / theirs.seconds:.2f}, {ours.mebibytes / theirs.mebibytes:.2f}"
            cells = [name, f"{question} {semantics}", ours.outcome or theirs.outcome or "", ours.cell(), theirs.cell(), ratios]
            print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    arguments = [argument for argument in sys.argv[1:] if argument != "--full"]
    pairs = PAIRS + MORE_PAIRS if "--full" in sys.argv else PAIRS
    if len(arguments) < 2:
        sys.exit(__doc__)
    maymust, peer, *folders = arguments
    print("| pair | question | result | maymust | merc | ratio of time, memory |\n|---|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch) / "output"
        for folder in map(Path, folders):
            print_rows(folder.name, folder, maymust, peer, output, minimise=True)
        for shape, states, answer in [] if folders else pairs:
            settings = ["--shape", shape, "--states", str(states), "--answer", answer, "--out", scratch]
            subprocess.run([maymust, "gen", "interleaving", *settings], check=True, stdout=subprocess.DEVNULL)
            print_rows(f"{shape}, states={states}", Path(scratch), maymust, peer, output, minimise=answer == "yes")


if __name__ == "__main__":
    main()
