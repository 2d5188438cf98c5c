#!/usr/bin/env python3
"""Prints a Markdown table of `maymust check --safety` beside Spin, on Petri nets and FSP compositions.

    spin.py [--full] MAYMUST

Needs spin and gcc. Both tools must give the same answer, and for a yes the same number of states. --full adds a case.
"""

import json
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from comparison import ANSWERS, compare, generate, measure, print_row


@dataclass
class Case:
    """A problem, with the size of hash table that fits it and the faster of Spin's two searches."""

    name: str
    family: str
    settings: str
    hash_bits: int
    # Without a depth, the search goes breadth first.
    depth: int | None = None


# Our aim is under 15 s and 2 GiB for this Kanban, and under 1 s for a net with 90,000 markings.
CASES = [
    Case("net: Kanban with 5 cards", "net-kanban", "--tokens 5", 23),
    Case("net: 11 philosophers, 177,147 markings", "net-philosophers", "--philosophers 11", 18, depth=100_000),
    Case("FSP: 18 independent workers", "fsp-crew", "--workers 18 --phases 2", 22, depth=1_200_000),
    Case("FSP: a ring of 12 stations", "fsp-ring", "--stations 12", 22),
    Case("FSP: an error among 10^60 states", "fsp-crew", "--workers 30 --phases 100 --fault planted", 18),
]
MORE_CASES = [Case("FSP: a deadlock in a ring of 12 stations", "fsp-ring", "--stations 12 --fault planted", 20, depth=1_000_000)]


@dataclass
class Step:
    guard: list[str] = field(default_factory=list)
    effects: list[str] = field(default_factory=list)


def process(name: str, declarations: list[str], steps: list[Step]) -> str:
    """A Promela process that takes any enabled step, for ever. Spin reports a state without one as an invalid end state."""
    options = [f":: d_step {{ {' && '.join(step.guard) or 'true'} -> {'; '.join(step.effects)} }}" for step in steps]
    head, variables = [f"active proctype {name}() {{"], [f"{line};" for line in declarations]
    # Partial-order reduction needs local variables, but Spin 6.5.2 misses errors in a process with many local bit fields.
    start = head + variables if len(variables) == 1 else variables + head
    return "\n".join([*start, "do", *options, "od }\n"])


def net_model(file: Path) -> str:
    """Translates a generated net, whose arcs have weight one and whose places never exceed the largest initial count."""
    text = file.read_text()
    places = re.findall(r"(\w+)(?: = (\d+))?", " ".join(re.findall(r"^place (.*)", text, re.MULTILINE)))
    bits = max(int(tokens or 0) for _, tokens in places).bit_length()
    steps = []
    for sides in re.findall(r"^must \w+: (.*) -> (.*)", text, re.MULTILINE):
        taken, given = (side.split(" + ") for side in sides)
        effects = [f"{place}--" for place in taken] + [f"{place}++" for place in given]
        steps.append(Step([f"{place} > 0" for place in taken], effects))
    return process("net", [f"unsigned {place} : {bits} = {tokens or 0}" for place, tokens in places], steps)


def fsp_parts(text: str) -> list[str]:
    """The sequential processes of a generated composition. A wrong list would show in the number of states."""
    constants = {name: int(value) for name, value in re.findall(r"^const (\w+) = (\d+)", text, re.MULTILINE)}
    if "WORKERS" in constants:
        workers = [f"w[{i + 1}]:WORKER" for i in range(constants["WORKERS"])]
        return [*workers, "g[1]:GUEST", "g[2]:GUEST", "g[1..2]::LOCK", "ALONE"]
    stations = [f"s[{i}]:STATION(SOUND && {i} == N - 1)" for i in range(constants["N"])]
    return stations + [f"{{s[{i}].near, s[({i} + N - 1) % N].far}}::LINK" for i in range(constants["N"])]


def successor(variable: str, moves: dict[int, int]) -> str:
    """The next state as the usual increment and its exceptions, so that a long cycle costs Spin one test and not one a state."""
    usual = statistics.mode(target - source for source, target in moves.items())
    expression = f"{variable} + ({usual})"
    for source, target in moves.items():
        if target - source != usual:
            expression = f"({variable} == {source} -> {target} : {expression})"
    return expression


def fsp_model(maymust: str, file: Path, split: bool) -> str:
    """Gives each part, which must be deterministic, a variable, and each action one step of all parts that know it.

    With `split`, a part that shares no action gets a process of its own, which lets Spin reduce by partial orders.
    """
    text, scratch = file.read_text(), file.with_name("part.lts")
    parts = []
    for expression in fsp_parts(text):
        scratch.write_text(f"{text}\n||PART = ({expression}).\n")
        parts.append(json.loads(subprocess.check_output([maymust, "convert", f"{scratch}:PART", "--to", "json"])))
    sharers = Counter(action for part in parts for action in part["alphabet"])
    declarations: dict[str, list[str]] = defaultdict(list)
    steps: dict[str, dict[str, Step]] = defaultdict(lambda: defaultdict(Step))
    for index, part in enumerate(parts):
        variable = f"part{index}"
        owner = f"alone{index}" if split and all(sharers[action] == 1 for action in part["alphabet"]) else "together"
        numbers = {state["name"]: number for number, state in enumerate(part["states"])}
        declarations[owner].append(f"unsigned {variable} : {(len(numbers) - 1).bit_length()} = {numbers[part['initial'][0]]}")
        for action in part["alphabet"]:
            moves = {
                numbers[state["name"]]: numbers[move["target"]]
                for state in part["states"]
                for move in state.get("transitions", [])
                if move["action"] == action
            }
            step = steps[owner][action]
            if len(moves) < len(numbers):
                step.guard.append("(" + " || ".join(f"{variable} == {source}" for source in moves) + ")")
            step.effects.append(f"{variable} = {successor(variable, moves)}")
            if "ERROR" in numbers:
                step.effects.append(f"assert({variable} != {numbers['ERROR']})")
    return "".join(process(owner, declarations[owner], list(steps[owner].values())) for owner in steps)


def compile_verifier(model: str, flags: list[str], folder: Path) -> float:
    """Makes Spin's program `pan` for the model, and returns the seconds that this took."""
    (folder / "model.pml").write_text(model)
    start = time.monotonic()
    for command in ["spin", "-a", "model.pml"], ["gcc", "-O2", "-w", "-DSAFETY", "-DNOBOUNDCHECK", *flags, "-o", "pan", "pan.c"]:
        subprocess.run(command, cwd=folder, check=True, stdout=sys.stderr)
    return time.monotonic() - start


def our_outcome(code: int, output: str) -> str | None:
    if code != 0:
        return ANSWERS.get(code)
    report = json.loads(output)
    return f"yes, {report.get('explored') or report['stats']['sizes']['markings']:,} states"


def spin_outcome(_code: int, output: str) -> str | None:
    if re.search(r"^pan:1: (assertion violated|invalid end state)", output, re.MULTILINE):
        return "no"
    stored = re.search(r"errors: 0\s+(\d+) states, stored", output)
    return f"yes, {int(stored[1]):,} states" if stored and "depth too small" not in output else None


def print_case(case: Case, maymust: str, folder: Path) -> None:
    file = generate(maymust, case.family, case.settings, folder)
    model = net_model(file) if file.suffix == ".mpn" else fsp_model(maymust, file, split=bool(case.depth))
    order, flags, options = ("depth", [], [f"-m{case.depth}"]) if case.depth else ("breadth", ["-DBFS", "-DNOREDUCE"], [])
    compiling = compile_verifier(model, flags, folder)
    ours = measure([maymust, "check", str(file), "--safety", "--json", "--stats"], our_outcome)
    theirs = measure(["./pan", "-n", f"-w{case.hash_bits}", *options], spin_outcome, folder)
    print_row(case.name, ours.outcome or theirs.outcome or "", *compare(case.name, ours, theirs), order, f"{compiling:.1f} s")


def main() -> None:
    arguments = [argument for argument in sys.argv[1:] if argument != "--full"]
    if len(arguments) != 1:
        sys.exit(__doc__)
    if not (shutil.which("spin") and shutil.which("gcc")):
        sys.exit("Spin or its compiler is missing: apt install spin gcc")
    [maymust] = arguments
    print("| case | answer | maymust | Spin | ratio of time, memory | Spin's order | compiling |\n|---|---|--:|--:|--:|---|--:|")
    for case in CASES + MORE_CASES if "--full" in sys.argv else CASES:
        with tempfile.TemporaryDirectory() as scratch:
            print_case(case, maymust, Path(scratch))


if __name__ == "__main__":
    main()
