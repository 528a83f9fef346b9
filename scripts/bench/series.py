"""The families and their sizes."""

from dataclasses import dataclass, field, replace

from .jobs import ENGINES, FAUDES, NUSMV, Job, Ladder, Setup


@dataclass(frozen=True)
class Series:
    family: str
    sizes: list[int]
    # The one property that peers can check too, and the family that each of them reads.
    only: str | None = None
    peers: dict[str, str] = field(default_factory=dict)


LINE = [1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128]
CONVEYOR = [8, 12, 16, 20, 24, 32, 48, 64, 96, 128, 192, 256]
SERIES = {
    "crypto": Series("crypto", [5, 6, 8, 10, 12, 14, 16, 20, 30, 50, 100, 150, 200, 300, 400]),
    "valves": Series("valves", [1, 2, 3, 4, 5, 6, 8, 12, 25, 50, 100, 200, 400, 800, 1600, 3200]),
    "fuse": Series("fuse", [4, 8, 12, 16, 18, 20, 22, 30, 40, 60, 100, 200, 400, 800, 1600]),
    "conveyor": Series("conveyor", CONVEYOR),
    "grid": Series("grid", [8, 12, 16, 24, 32, 48, 64, 96, 128, 256, 512, 1024, 4096, 16384]),
    "muddy": Series("muddy", [3, 4, 6, 8, 10, 12, 14, 16, 20, 30, 40, 60, 100, 200]),
    "deadline": Series("deadline", [10**power for power in (1, 2, 3, 4, 5, 6, 7, 9, 12, 18)]),
    "tiling": Series("tiling", [1, 2, 3, 4, 5, 6, 7, 8]),
    "untileable": Series("untileable", [1, 2, 3, 4, 5, 6, 7, 8]),
    "line": Series("line", LINE),
    "conveyor-detect": Series("conveyor", CONVEYOR, "detect_holds", dict.fromkeys(NUSMV, "twin")),
    "line-detect": Series("line", LINE, "detect_holds", dict.fromkeys(FAUDES, "line")),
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
        peers = {tool: family for tool, family in series.peers.items() if tool in setup.peers()}
        # A series with one property is there for the comparison with a peer.
        readers = {"auto": series.family, **peers} if series.only else dict.fromkeys(ENGINES, series.family)
        arguments = ["check", "--property", series.only] if series.only else ["check"]
        expect = {"verdicts": [series.only.rpartition("_")[2]]} if series.only else {}
        for tool, family in readers.items():
            if tool in tools and series.sizes:
                found.append([Job(setup, tool, name, family, size, arguments, None, expect) for size in series.sizes])
    return found
