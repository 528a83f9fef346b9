"""Scalable models with known verdicts.

The name of each property ends in _holds or _fails, which is its verdict at every size. The .smv
files are plain NuSMV input; agents and properties are in a .kmtl file beside them. Every
formula of an .ispl file is true.
"""

from collections.abc import Callable
from pathlib import Path

from .automata import line, philosophers
from .corridor import tiling, untileable
from .instance import Instance
from .puzzles import cards, consecutive, crypto_ispl, sumproduct, whatsum
from .systems import conveyor, crypto, deadline, fuse, grid, muddy, twin, valves

FAMILIES: dict[str, Callable[[int], Instance]] = {
    family.__name__.replace("_", "-"): family
    for group in (
        (crypto, conveyor, twin, valves, fuse, muddy, deadline, grid, line, philosophers, tiling, untileable),
        (sumproduct, whatsum, cards, consecutive, crypto_ispl),
    )
    for family in group
}


def write(family: str, size: int, folder: Path) -> list[Path]:
    """Writes one instance into `folder` and returns its files."""
    files, properties = FAMILIES[family](size)
    if properties:
        files["properties.kmtl"] = properties
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    return [folder / name for name in files]
