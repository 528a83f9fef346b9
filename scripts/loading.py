#!/usr/bin/env python3
"""Measures how loading grows: each kind of input at a large size, and at ten times that.

usage: loading.py [KMTL]     the binary, by default target/release/kmtl
"""

import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path


def edges(states: int) -> Iterator[tuple[int, int, int]]:
    """Each state with its two successors: the next on a ring, and a random one."""
    chance = random.Random(1)
    return ((state, (state + 1) % states, chance.randrange(states)) for state in range(states))


def conjunction(terms: int) -> Iterator[str]:
    yield "MODULE main\nVAR\n"
    yield from (f"x{index} : 0..999;\n" for index in range(1000))
    yield "INVAR TRUE\n"
    yield from (f"& x{term % 1000} != {term // 1000}\n" for term in range(terms))


def case(arms: int) -> Iterator[str]:
    yield f"MODULE main\nVAR x : 0..{arms - 1};\nASSIGN next(x) := case\n"
    yield from (f"x = {state} : {{{ring}, {jump}}};\n" for state, ring, jump in edges(arms))
    yield "esac;\n"


def hoa(states: int) -> Iterator[str]:
    yield f'HOA: v1\nStates: {states}\nStart: 0\nAP: 2 "a" "b"\nAcceptance: 0 t\n--BODY--\n'
    yield from (f"State: {state}\n[0 & !1] {ring}\n[!0] {jump}\n" for state, ring, jump in edges(states))
    yield "--END--\n"


def fsm(states: int) -> Iterator[str]:
    yield f"{states}\n"
    yield from (f"\ns{state}\t1\t2\na\ts{ring}\tc\to\nb\ts{jump}\tuc\tuo\n" for state, ring, jump in edges(states))


def gen(states: int) -> Iterator[str]:
    yield "<Generator>\n<TransRel>\n"
    yield from (f"s{state} a s{ring}\ns{state} b s{jump}\n" for state, ring, jump in edges(states))
    yield "</TransRel>\n<InitStates> s0 </InitStates>\n</Generator>\n"


INPUTS: list[tuple[str, str, Callable[[int], Iterator[str]], int]] = [
    ("SMV, terms of a conjunction", "smv", conjunction, 50_000),
    ("SMV, arms of a `case`", "smv", case, 10_000),
    ("HOA, states", "hoa", hoa, 100_000),
    ("`.fsm`, states", "fsm", fsm, 100_000),
    ("`.gen`, states", "gen", gen, 100_000),
]


def measure(kmtl: str, path: Path, lines: Iterator[str]) -> tuple[float, float]:
    """CPU seconds and peak megabytes."""
    with path.open("w") as file:
        file.writelines(lines)
    process = subprocess.Popen([kmtl, "check", path, "--formula", "TRUE", "--list"], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{path.name} did not load")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    kmtl = sys.argv[1] if len(sys.argv) > 1 else "target/release/kmtl"
    print("| Input | Size | Seconds | MB | Time at 10 times the size | Memory |\n|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name, extension, write, size in INPUTS:
            path = Path(folder, f"model.{extension}")
            (time, memory), (more_time, more_memory) = (measure(kmtl, path, write(size * k)) for k in (1, 10))
            growth = f"{more_time / time:.1f}x | {more_memory / memory:.1f}x"
            print(f"| {name} | {size:,} | {time:.2f} | {memory:.0f} | {growth} |", flush=True)


if __name__ == "__main__":
    main()
