"""Corridor tiling, the reduction that shows the logic to be EXPSPACE-hard."""

import itertools
from collections.abc import Iterable

from .instance import Instance, specs

Tile = tuple[int, int, int, int]


def ahead(steps: int, f: str) -> str:
    return f"({'X ' * steps}({f}))"


def every(fs: Iterable[str]) -> str:
    return "(" + (" & ".join(fs) or "TRUE") + ")"


def some(fs: Iterable[str]) -> str:
    return "(" + (" | ".join(fs) or "FALSE") + ")"


def tileable(tiles: list[Tile], m: int, first: int, last: int) -> bool:
    """Whether the corridor has a tiling, by search over its rows."""
    rows = [[t] for t in range(len(tiles))]
    for _ in range(2**m - 1):
        rows = [r + [t] for r in rows for t in range(len(tiles)) if tiles[r[-1]][3] == tiles[t][1]]
    reached = todo = [r for r in rows if r[0] == first]
    while todo:
        tops = {tuple(tiles[t][2] for t in r) for r in todo}
        todo = [r for r in rows if r not in reached and tuple(tiles[t][0] for t in r) in tops]
        reached = reached + todo
    return any(r[-1] == last for r in reached)


def tiling(m: int, solvable: bool = True) -> Instance:
    """The EXPSPACE-hardness reduction: a corridor 2^m wide. Tiles are (down, left, up, right)."""
    tiles = [(0, 0, 1, 1), (0, 1, 0, 1), (1, 2, 1, 2), (0, 2, 1, 3), (0 if solvable else 2, 3, 0, 3)]
    first, last = 0, 4
    if m == 1:
        tiles[3], tiles[4] = (2, 0, 2, 0), (0 if solvable else 2, 2, 0, 3)
    count = range(len(tiles))
    model = f"""MODULE main
VAR phase : {{cell, stop, rest}}; at : 0..{m}; bit : boolean; tile : 0..{len(tiles) - 1};
  lower : boolean; had_lower : boolean; upper : boolean; had_upper : boolean;
ASSIGN
  init(phase) := cell; init(at) := 0; init(had_lower) := FALSE; init(had_upper) := FALSE;
  next(phase) := case phase != cell : rest; at = {m} : {{cell, stop}}; TRUE : cell; esac;
  next(at) := phase = cell & at < {m} ? at + 1 : 0;
  next(had_lower) := had_lower | lower; next(had_upper) := had_upper | upper;
DEFINE start := phase = cell & at = 0; end := phase = stop;
INVAR (bit -> phase = cell & at < {m}) & (tile != 0 -> at = {m})
INVAR (lower -> start & !had_lower) & (upper -> start & !had_upper)
"""
    one = [ahead(r, "bit") for r in range(m)]
    tile = [ahead(m, f"at = {m} & tile = {d}") for d in count]

    def cell_after(f: str) -> str:
        return ahead(m + 1, f)

    increment = every(f"({cell_after(one[r])} <-> ({one[r]} xor {every(one[:r])}))" for r in range(m))
    horizontal = every(
        f"({tile[d]} -> {some(cell_after(tile[e]) for e in count if tiles[d][3] == tiles[e][1])})" for d in count
    )
    base = every(
        [
            every(f"!{b}" for b in one),
            tile[first],
            f"(F (start & {every(one)} & {tile[last]} & {cell_after('end')}))",
            f"(G ((start & {cell_after('phase = cell')}) -> {increment}))",
            f"(G ((start & !{every(one)}) -> {horizontal}))",
        ]
    )
    same = every(["start", "(O lower)"] + [f"({b} <-> (O (lower & {b})))" for b in one])
    pair = f"(O (lower & {cell_after(f'(phase = cell & !{same}) U (upper & {same})')}))"
    good = (
        "(O (upper & "
        + some(
            f"({tile[e]} & (O (lower & {tile[d]})))"
            for d, e in itertools.product(count, count)
            if tiles[d][2] == tiles[e][0]
        )
        + "))"
    )
    name = "no_tiling_fails" if tileable(tiles, m, first, last) else "no_tiling_holds"
    return {"model.smv": model}, "AGENT a OBSERVES phase, at, bit, tile;\n" + specs(
        **{name: f"!({base} & (F (end & (K[a] ({pair} -> {good})))))"}
    )


def untileable(m: int) -> Instance:
    """The same reduction on a tile set that only the vertical check rules out."""
    return tiling(m, solvable=False)
