"""Asks libFAUDES whether the fault f1 of the `line` family is diagnosable, and prints holds or fails.

usage: faudes_line.py monolithic|modular M1.fsm OTHER.fsm...
"""

import importlib
import sys
from pathlib import Path
from typing import Any

FAULT = "f1"

# The package has no type information, and lives in a Python of its own.
faudes = importlib.import_module("faudes")


def read(path: Path) -> Any:
    """One .fsm file, as the family writes them."""
    system = faudes.System()
    blocks = [[line.split("\t") for line in block.splitlines()] for block in path.read_text().split("\n\n")[1:]]
    for block in blocks:
        system.SetMarkedState(system.InsState(block[0][0]))
    system.SetInitState(blocks[0][0][0])
    for (state, *_), *moves in blocks:
        for event, target, _, flag in moves:
            system.InsEvent(event)
            (system.SetObservable if flag == "o" else system.ClrObservable)(event)
            system.SetTransition(state, event, target)
    return system


def faultless(system: Any) -> Any:
    """The specification, which has to be part of the system's language: the runs without the fault."""
    if not system.ExistsEvent(FAULT):
        return faudes.Generator(system)
    guard, specification = faudes.Generator(), faudes.Generator()
    guard.InsEvent(FAULT)
    guard.SetMarkedState(guard.InsInitState())
    faudes.Parallel(system, guard, specification)
    return specification


def monolithic(components: list[Any]) -> bool:
    plant = components[0]
    for component in components[1:]:
        product = faudes.System()
        faudes.Parallel(plant, component, product)
        plant = product
    for component in components:
        plant.SetObservable(component.ObservableEvents())
        plant.ClrObservable(component.UnobservableEvents())
    return bool(faudes.IsLanguageDiagnosable(plant, faultless(plant)))


def modular(components: list[Any]) -> bool:
    systems, specifications = faudes.SystemVector(), faudes.GeneratorVector()
    for component in components:
        systems.PushBack(component)
        specifications.PushBack(faultless(component))
    return bool(faudes.IsModularDiagnosable(systems, specifications))


if __name__ == "__main__":
    test = {"monolithic": monolithic, "modular": modular}[sys.argv[1]]
    print("holds" if test([read(Path(name)) for name in sys.argv[2:]]) else "fails")
