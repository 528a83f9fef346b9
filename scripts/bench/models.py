"""Jobs for other people's SMV models."""

import json
from pathlib import Path
from typing import Any

from .jobs import ENGINES, NUSMV, Job, Ladder, Setup


def ladders(path: Path, tags: list[str], setup: Setup, tools: list[str]) -> list[Ladder]:
    """One job for each tool and model.

    A folder stands for the specifications in all its .smv files. A line of a .jsonl file has an "id",
    "tags", the "args" for kmtl with paths from that file's folder, and optionally what to "expect".
    """
    cases: list[dict[str, Any]]
    if path.is_dir():
        names = sorted(str(file.relative_to(path)) for file in path.rglob("*.smv"))
        folder, cases = path, [{"id": name, "args": ["check", name]} for name in names]
    else:
        folder, cases = path.parent, [json.loads(line) for line in path.read_text().splitlines() if line.strip()]
        cases = [case for case in cases if not tags or set(tags) & set(case["tags"])]
    usable = [tool for tool in tools if tool in ENGINES or (tool in NUSMV and setup.nusmv)]
    home = str(folder.absolute())
    return [
        [Job(setup, tool, case["id"], arguments=case["args"], folder=home, expect=case.get("expect", {}))]
        for case in cases
        for tool in usable
    ]
