#!/usr/bin/env python3
"""Gives the circuits of `kmtl export` to ABC, and compares its answers with the verdicts of the explicit engine.

ABC reads neither text AIGER nor justice properties, so such a file is turned into a BLIF netlist with one bad output.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"

# The alarm may be put off as long as one likes, but not for ever. From `stuck` there is no step.
FAIR = """MODULE main
VAR s : {idle, broken, ringing, stuck};
INIT s = idle
TRANS s = idle & next(s) != ringing | s = broken & next(s) in {broken, ringing} | s = ringing & next(s) = ringing
FAIRNESS s != broken
AGENT a OBSERVES s = ringing;
INVARSPEC NAME never_stuck := s != stuck;
INVARSPEC NAME no_false_alarm := s = idle -> next(s) != ringing;
"""

# It counts up to 3, where it stays if `stops`. ABC makes up names that end in `_in` for its own use.
COUNTER = """MODULE main
VAR n : 0..3; n_in : boolean;
FROZENVAR stops : boolean;
ASSIGN init(n) := 0; next(n) := n < 3 ? n + 1 : stops ? 3 : 0; next(n_in) := !n_in;
INVARSPEC NAME clash := n = 3 -> n_in;
"""

QUESTIONS = [
    ["pump.smv", "--fault", "leak", "--delay", "7"],
    ["pump.smv", "--fault", "leak", "--delay", "6"],
    ["pump.smv", "--fault", "leak", "--delay", "100"],
    ["pump.smv", "--fault", "leak"],
    ["pump.smv", "--fault", "leak", "--agent", "plc="],
    ["pump.smv", "--property", "detected"],
    ["pump.smv", "--property", "at_once"],
    ["pump.smv", "--formula", "G (pump -> F !pump)"],
    ["pump.smv", "--formula", "G F pump"],
    ["pump.smv", "--formula", "G (pump -> K[plc] F[0,4] !pump)"],
    ["pump.smv", "--formula", "G (pump -> K[plc] F[0,1] !pump)"],
    ["press.fsm", "--fault", "crack"],
    ["press.fsm", "--fault", "crack", "--agent", "plc=rattle"],
    ["press.fsm", "--fault", "crack", "--agent", "plc=rattle", "--delay", "5"],
    ["press.fsm", "--fault", "crack", "--agent", "plc=rattle", "--delay", "4"],
    ["fair.smv", "--fault", "s = broken"],
    ["fair.smv", "--formula", "G F s = ringing"],
    ["fair.smv", "--property", "never_stuck"],
    ["fair.smv", "--property", "no_false_alarm"],
    ["fair.smv", "--formula", "F G s != broken"],
    ["counter.smv", "--property", "clash"],
    ["counter.smv", "--formula", "F G n = 3"],
    ["counter.smv", "--formula", "stops -> F G n = 3"],
    ["counter.smv", "--formula", "G F n = 0 -> G !stops"],
    ["counter.smv", "--formula", "G F n = 3 -> G !stops"],
    ["counter.smv", "--formula", "G n < 3 -> X n = 2"],
    ["counter.smv", "--formula", "G !stops -> X n = 2"],
    ["counter.smv", "--formula", "F n = 3 | G n = 0"],
]


def blif(aag: str) -> str:
    """The circuit with one output. A justice property becomes a check that a saved state comes again."""
    lines = iter(aag.splitlines())
    _, inputs, latches, _, ands, bad, *_ = (int(word) for word in next(lines).split()[1:])

    def rows(count: int) -> list[list[int]]:
        return [[int(word) for word in next(lines).split()] for _ in range(count)]

    free, state = [row[0] for row in rows(inputs)], rows(latches)
    conditions = [row[0] for row in rows(1 if bad else rows(1)[0][0])]
    out = [".model circuit", ".inputs save " + " ".join(f"n{lit}" for lit in free), ".outputs bad", ".names n0"]

    def gate(name: str, operands: list[str], *cubes: str) -> None:
        out.extend([f".names {' '.join(operands)} {name}", *(f"{cube} 1" for cube in cubes)])

    gates = rows(ands)
    for lit in [0, *free, *(row[0] for row in state + gates)]:
        gate(f"n{lit + 1}", [f"n{lit}"], "0")
    out.extend(f".latch n{later} n{now} 0" for now, later in state)
    for lit, left, right in gates:
        gate(f"n{lit}", [f"n{left}", f"n{right}"], "11")
    if bad:
        gate("bad", [f"n{conditions[0]}"], "1")
        return "\n".join([*out, ".end", ""])

    out.append(".latch inside saved 0")
    gate("inside", ["save", "saved"], "1-", "-1")
    closed = ["saved"]
    for now, _ in state:
        out.append(f".latch keep{now} old{now} 0")
        gate(f"keep{now}", ["saved", f"old{now}", f"n{now}"], "11-", "0-1")
        gate(f"same{now}", [f"old{now}", f"n{now}"], "00", "11")
        closed.append(f"same{now}")
    for index, lit in enumerate(conditions):
        out.append(f".latch meets{index} met{index} 0")
        gate(f"meets{index}", [f"met{index}", "inside", f"n{lit}"], "1--", "-11")
        closed.append(f"met{index}")
    gate("bad", closed, "1" * len(closed))
    return "\n".join([*out, ".end", ""])


def said(command: list[str], folder: Path) -> str:
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if ran.returncode not in (0, 1):
        sys.exit(f"{' '.join(command)}: exit status {ran.returncode}\n{ran.stderr}")
    return ran.stdout


def abc_verdict(abc: str, file: str, folder: Path) -> str:
    output = said([abc, "-c", f"read {file}; strash; pdr"], folder)
    return "holds" if "Property proved" in output else "fails" if "was asserted" in output else output


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kmtl", type=Path, default=EXAMPLES.parent / "target/release/kmtl", metavar="PATH")
    parser.add_argument("--abc", default="berkeley-abc", metavar="PROGRAM")
    options = parser.parse_args()
    kmtl, faults = str(options.kmtl.resolve()), 0
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "fair.smv").write_text(FAIR)
        (folder / "counter.smv").write_text(COUNTER)
        for name, *flags in QUESTIONS:
            question = [name if (folder / name).exists() else str(EXAMPLES / name), *flags]
            command = "diagnose" if "--fault" in flags else "check"
            report = json.loads(said([kmtl, command, *question, "--engine", "explicit", "--json"], folder))
            meaning = said([kmtl, "export", *question, "--output", "circuit.aag"], folder)
            (folder / "circuit.blif").write_text(blif((folder / "circuit.aag").read_text()))
            files = ["circuit.blif"]
            if "bad state" in meaning:
                said([kmtl, "export", *question, "--output", "circuit.aig"], folder)
                files.append("circuit.aig")
            expected, answers = report["results"][0]["verdict"], [abc_verdict(options.abc, f, folder) for f in files]
            agree = all(answer == expected for answer in answers)
            faults += not agree
            print(f"{name} {' '.join(flags)}: {expected}" + ("" if agree else f", but ABC says {answers}"))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
