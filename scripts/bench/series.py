"""The families and their sizes."""

from dataclasses import dataclass, field, replace

from .jobs import ENGINES, Job, Ladder, Setup, peer_of


@dataclass(frozen=True)
class Series:
    family: str
    sizes: list[int]
    # The one property that peers can check too.
    only: str | None = None
    # The family that each peer reads.
    peers: dict[str, str] = field(default_factory=dict)


LINE = [1, 2, 3, 4, 6, 8, 16, 32, 48, 64, 100, 200]
CONVEYOR = [8, 12, 16, 24, 32, 64, 96, 192, 384]
SERIES = {
    "crypto": Series("crypto", [5, 8, 12, 16, 30, 50, 100, 150, 300, 600]),
    "valves": Series("valves", [1, 2, 3, 4, 6, 12, 50, 200, 800, 1600, 3200]),
    "fuse": Series("fuse", [4, 8, 12, 16, 20, 40, 100, 200, 400, 800]),
    "conveyor": Series("conveyor", CONVEYOR),
    "grid": Series("grid", [8, 16, 32, 64, 128, 512, 4096, 16384]),
    "muddy": Series("muddy", [3, 4, 6, 8, 12, 20, 40, 80, 160]),
    "deadline": Series("deadline", [10**power for power in (1, 2, 3, 4, 6, 12, 18)]),
    "tiling": Series("tiling", [1, 2, 3, 5, 7]),
    "untileable": Series("untileable", [1, 2, 3, 5, 7]),
    "line": Series("line", LINE),
    "philosophers": Series("philosophers", [4, 10, 20, 40, 80, 160]),
    "sumproduct": Series("sumproduct", [7, 12, 20, 50, 100]),
    "whatsum": Series("whatsum", [3, 10, 20, 50, 100]),
    "cards": Series("cards", [4, 5, 7, 9, 11, 13]),
    "consecutive": Series("consecutive", [3, 10, 30, 100, 300]),
    "crypto-ispl": Series("crypto-ispl", [3, 6, 10, 20, 50, 100], peers={"mcmas": "crypto-ispl"}),
    "conveyor-detect": Series("conveyor", CONVEYOR, "detect_holds", {"nusmv": "twin"}),
    "line-detect": Series("line", LINE, "detect_holds", {"faudes": "line"}),
}


def choose(wishes: list[str] | None, steps: int | None) -> dict[str, Series]:
    """The series for arguments of the form NAME or NAME=SIZE,SIZE; all of them without any."""
    chosen = {}
    for wish in wishes or SERIES:
        name, _, listed = wish.partition("=")
        if name not in SERIES:
            raise ValueError(f"no family is called {name}")
        sizes = sorted(int(size) for size in listed.split(",")) if listed else SERIES[name].sizes
        chosen[name] = replace(SERIES[name], sizes=sizes[:steps])
    return chosen


def ladders(chosen: dict[str, Series], setup: Setup, tools: list[str]) -> list[Ladder]:
    found = []
    for name, series in chosen.items():
        readers = {"kmtl": series.family, "baseline": series.family, **series.peers}
        arguments = ["check", "--property", series.only] if series.only else ["check"]
        expect = {"verdicts": [series.only.rpartition("_")[2]]} if series.only else {}
        for tool in tools:
            # A series with one property is there for the comparison with a peer, and that property holds.
            idle = series.only and (tool in ("baseline", "nusmv-bmc") or (tool in ENGINES and tool != "auto"))
            if (family := readers.get(peer_of(tool))) and series.sizes and not idle:
                found.append([Job(setup, tool, name, family, size, arguments, None, expect) for size in series.sizes])
    return found
