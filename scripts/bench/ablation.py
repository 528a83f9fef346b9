"""What is lost without each method of kmtl: the default engine, with one switch of the tuning table off."""

import re
import statistics
from dataclasses import dataclass, replace

from . import ROOT
from .jobs import WITHOUT, Ladder, Result, Setup
from .ratios import GRACE, cases
from .tables import markdown, preamble

# A case takes part if the default solves it within this share of the cap, so that a lost one is clearly slower.
HEADROOM = 0.25


@dataclass(frozen=True)
class Switch:
    name: str
    # The engine that has the method. It is empty for the planner, which serves them all.
    engine: str


def switches() -> list[Switch]:
    found, engine = [], ""
    for line in (ROOT / "src/tuning/table.rs").read_text().splitlines():
        if heading := re.match(r" *// The switches of the (?:(\w+) engine|planner)", line):
            engine = (heading[1] or "").lower()
        elif row := re.match(r" *(use_\w+): bool", line):
            found.append(Switch(row[1], engine))
    return found


def references(results: list[Result]) -> list[Result]:
    """The default's results on the cases that take part. Of a family, that is the largest size."""
    quick = [
        r for r in results if r.job.tool == "auto" and r.solved() and r.charged() <= HEADROOM * r.job.setup.seconds
    ]
    return list({result.job.name: result for result in sorted(quick, key=lambda r: r.job.size or 0)}.values())


def ladders(results: list[Result], setup: Setup, names: list[str]) -> list[Ladder]:
    """A case cannot need a method of an engine that gave none of its answers, so that is not tried."""
    return [
        [replace(reference.job, setup=setup, tool=WITHOUT + switch.name)]
        for reference in references(results)
        for switch in switches()
        if switch.engine in reference.detail and (not names or switch.name in names)
    ]


def table(results: list[Result], setup: Setup) -> str:
    known, rows = {result.job.key(): result for result in results}, []
    # Most switches do nothing on any one case, so the median of all its runs is its time with the least noise.
    usual = {case: statistics.median_low(r.charged() for r in runs.values()) for case, runs in cases(results).items()}
    for switch in switches():
        pairs = [
            ((without.charged() + GRACE) / (usual[reference.job.name, reference.job.size or 0] + GRACE), without)
            for reference in references(results)
            if (without := known.get((*reference.job.key()[:2], WITHOUT + switch.name)))
        ]
        if pairs:
            ratio, worst = max(pairs, key=lambda pair: pair[0])
            lost = sum(not without.solved() for _, without in pairs)
            mean = statistics.geometric_mean(pair[0] for pair in pairs)
            suffers = [worst.job.label(), f"{'' if worst.solved() else 'over '}{ratio:.1f}"]
            rows.append([f"`{switch.name}`", str(len(pairs)), str(lost), f"{mean:.2f}", *suffers])
    note = (
        f"A ratio is the time without the method over the median time of the case, with {GRACE:g} s added to both. A case is lost if it\n"
        f"then meets a cap. The cases are those that the default solves in {HEADROOM * setup.seconds:g} s with that method's engine.\n"
    )
    head = ["switch", "cases", "lost", "mean ratio", "case that suffers most", "its ratio"]
    return "\n".join([preamble(setup), note, markdown(head, rows)])
