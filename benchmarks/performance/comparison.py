"""What the scripts that set maymust beside a peer share: generating a case, timing a process, and printing a row."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

TIMEOUT_SECONDS = 20
ANSWERS = {0: "yes", 1: "no"}
LIMIT_REACHED = 3


@dataclass
class Run:
    """One finished process. Its outcome is what the tools must agree on, and None if it reached a limit."""

    outcome: str | None
    seconds: float
    processor_seconds: float
    mebibytes: float

    def cell(self) -> str:
        if self.outcome is None:
            return f"no answer after {self.seconds:.0f} s"
        return f"{self.seconds:.2f} s ({self.processor_seconds:.2f} s), {self.mebibytes:.0f} MiB"


def generate(maymust: str, family: str, settings: str, folder: Path) -> Path:
    """Writes a case into the folder, and returns its first file."""
    command = [maymust, "gen", family, *settings.split(), "--out", str(folder), "--json"]
    return Path(json.loads(subprocess.check_output(command))["files"][0])


def measure(command: list[str], read: Callable[[int, str], str | None], folder: Path | None = None) -> Run:
    """Runs a command in the folder. `read` finds the outcome in its exit code and the start of its output."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.monotonic()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, cwd=folder)
        timer = threading.Timer(TIMEOUT_SECONDS, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - start
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        # The peak memory of a child is at least that of this process, which therefore must not hold a large output.
        text = output.read(1 << 16)
    outcome = read(process.returncode, text) if process.returncode >= 0 else None
    if outcome is None and seconds < TIMEOUT_SECONDS and process.returncode != LIMIT_REACHED:
        sys.exit(f"{' '.join(command)} gave no answer, and ended with {process.returncode}\n{text}")
    return Run(outcome, seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def compare(name: str, ours: Run, theirs: Run) -> list[str]:
    """The cells of both runs and of their ratios. Two outcomes that differ end the script."""
    ratios = ""
    if ours.outcome and theirs.outcome:
        if ours.outcome != theirs.outcome:
            sys.exit(f"{name}: maymust gives {ours.outcome}, and its peer {theirs.outcome}")
        ratios = f"{ours.seconds / theirs.seconds:.2f}, {ours.mebibytes / theirs.mebibytes:.2f}"
    return [ours.cell(), theirs.cell(), ratios]


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)
