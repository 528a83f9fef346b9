"""Comparisons between columns, case by case."""

import statistics

from .jobs import ENGINES, PEERS, Result

SINGLE_ENGINES = ["symbolic", "sat", "explicit"]
# Seconds that are added to both sides when `auto` is compared with the best engine, so that tiny cases count little.
GRACE = 0.05
SIZE_CLASSES = {
    "all": range(10**9),
    "under 100 bits": range(100),
    "100 to 199 bits": range(100, 200),
    "200 bits and more": range(200, 10**9),
}

# The results of one model or size, by tool.
Case = dict[str, Result]


def cases(results: list[Result]) -> dict[tuple[str, int], Case]:
    found: dict[tuple[str, int], Case] = {}
    for result in results:
        found.setdefault((result.job.name, result.job.size or 0), {})[result.job.tool] = result
    return found


def best(case: Case, tools: list[str]) -> Result | None:
    """The quickest of `tools`. A case that none of them can read or take says nothing about their speed."""
    tried = [case[tool] for tool in tools if tool in case and case[tool].status not in ("error", "declined")]
    return min(tried, key=lambda result: (not result.solved(), result.charged()), default=None)


def duel(pairs: list[tuple[Result, Result]]) -> list[str]:
    """The cells that compare `auto`, first in each pair, with a rival."""
    both = [(own, rival) for own, rival in pairs if own.solved() and rival.solved()]

    def mean(among: list[tuple[Result, Result]]) -> str:
        return (
            f"{statistics.geometric_mean(rival.charged() / own.charged() for own, rival in among):.2f}" if among else ""
        )

    solved = [str(sum(pair[side].solved() for pair in pairs)) for side in (0, 1)]
    losses = sum(rival.charged() < own.charged() for own, rival in pairs)
    return [str(len(pairs)), *solved, mean(both), mean(pairs), str(losses)]


DUEL = ["cases", "auto solves", "rival solves", "ratio where both solve", "ratio over all", "rival is faster on"]


def duels(results: list[Result], by_size: bool) -> list[list[str]]:
    """One row for each rival, and with `by_size` for each class of models."""
    rivals = {tool: [tool] for tool in ENGINES if tool != "auto"} | PEERS
    rows = []
    for name, tools in rivals.items():
        pairs = [
            (case["auto"], rival) for case in cases(results).values() if "auto" in case and (rival := best(case, tools))
        ]
        for label, sizes in SIZE_CLASSES.items() if by_size and name in PEERS else [("all", None)]:
            among = [pair for pair in pairs if sizes is None or (pair[0].job.size or 0) in sizes]
            if among and (label == "all" or len(among) < len(pairs)):
                rows.append([name if label == "all" else f"{name}, {label}", *duel(among)])
    return rows


def overheads(results: list[Result]) -> list[tuple[float, Result, Result]]:
    """For each case that a single engine solves: the ratio of `auto` to the best, and both results. Worst first."""
    rated = []
    for case in cases(results).values():
        engine = best(case, SINGLE_ENGINES)
        if engine and engine.solved() and (own := case.get("auto")):
            rated.append(((own.charged() + GRACE) / (engine.charged() + GRACE), own, engine))
    return sorted(rated, key=lambda entry: -entry[0])


def overhead_row(ratio: float, own: Result, engine: Result) -> list[str]:
    sign = "" if own.solved() else "over "
    times = [f"{sign}{own.charged():.3g} s", engine.job.tool, f"{engine.charged():.3g} s"]
    return [own.job.label(), *times, f"{sign}{ratio:.1f}"]


OVERHEAD = ["case", "auto", "best engine", "its time", "ratio"]
