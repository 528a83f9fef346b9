"""Scalable models with known verdicts.

The name of each property ends in _holds or _fails, which is its verdict at every size. The .smv
files are plain NuSMV input; agents and properties are in a .kmtl file beside them.
"""

from collections.abc import Callable
from pathlib import Path

from .automata import line
from .corridor import tiling, untileable
from .instance import Instance
from .systems import conveyor, crypto, deadline, fuse, grid, muddy, twin, valves

FAMILIES: dict[str, Callable[[int], Instance]] = {
    family.__name__: family
    for family in (crypto, conveyor, twin, valves, fuse, muddy, deadline, grid, line, tiling, untileable)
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
