"""How each tool is called, and how its answer is read and judged."""

import json
import math
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import families

from . import ROOT
from .jobs import ENGINES, NUSMV, Job, Result, Status
from .measure import Run, measure

OUT_OF_MEMORY = re.compile(r"out of memory|bad_alloc|MemoryError|memory limit|unable to allocate", re.IGNORECASE)


@dataclass(frozen=True)
class Answer:
    # Verdicts, or one number of states.
    values: list[str]
    detail: str = ""
    # The verdicts in the names of the properties.
    named: list[str] = field(default_factory=list)


def run(job: Job) -> Result:
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        files = [file.name for file in families.write(job.family, job.size, scratch)] if job.family and job.size else []
        cap = int(job.setup.gigabytes * 2**30)
        # kmtl reserves large stacks that it hardly touches, so it is held by its own limit on resident memory.
        if job.tool in ENGINES:
            command, read, address_space = kmtl_command(job, files, cap), kmtl_answer, None
        elif job.tool in NUSMV:
            command, read, address_space = nusmv_command(job, files, scratch), nusmv_answer, cap
        else:
            command, read, address_space = faudes_command(job, files), faudes_answer, cap
        ran = measure(command, Path(job.folder or scratch), job.setup.seconds, address_space)
    answer = read(ran)
    status, detail = judge(job, ran, answer)
    return Result(
        job, status, ran.cpu_seconds, ran.wall_seconds, ran.megabytes, answer.values if answer else [], detail
    )


def judge(job: Job, ran: Run, answer: Answer | None) -> tuple[Status, str]:
    if ran.timed_out:
        return "time", ""
    if answer is None:
        complaint = " ".join((ran.errors or ran.output).split())[:200]
        return "memory" if OUT_OF_MEMORY.search(ran.errors) else "error", f"exit status {ran.exit_status}: {complaint}"
    expect = job.expect or ({"verdicts": answer.named} if job.family else {})
    if not agrees(answer.values, expect, ordered=job.tool in ENGINES):
        return "wrong", f"{answer.values}, expected {expect}"
    # No time limit is passed to kmtl, so what it leaves unknown ran out of space.
    if "unknown" in answer.values or ran.megabytes > job.setup.gigabytes * 2**10:
        return "memory", answer.detail
    return "solved", answer.detail


def agrees(values: list[str], expect: dict[str, Any], ordered: bool) -> bool:
    """Whether the values that are known are the expected ones."""
    if "reachable_states" in expect:
        return values == ["unknown"] or math.isclose(float(values[0]), float(expect["reachable_states"]), rel_tol=1e-5)
    verdicts = expect.get("verdicts", values)
    if len(values) != len(verdicts):
        return False
    if ordered and not expect.get("any_order"):
        return all(value in (verdict, "unknown") for value, verdict in zip(values, verdicts, strict=True))
    return all(values.count(verdict) <= verdicts.count(verdict) for verdict in ("holds", "fails"))


def kmtl_command(job: Job, files: list[str], cap: int) -> list[str]:
    flags = {"explicit": ["--engine", "explicit"], "auto": []}.get(job.tool, ["--observer", job.tool])
    return [job.setup.kmtl, *job.arguments, *files, *flags, "--jobs", "1", "--json", "--memory-limit", str(cap)]


def kmtl_answer(ran: Run) -> Answer | None:
    if ran.exit_status not in (0, 1, 3):
        return None
    document = json.loads(ran.output)
    if "results" not in document:
        return Answer([document.get("reachable_states") or "unknown"])
    results = [result for result in document["results"] if result["verdict"] != "skipped"]
    methods = "; ".join(dict.fromkeys(result.get("reason") or result["method"] for result in results))
    return Answer(
        [result["verdict"] for result in results], methods, [result["name"].rpartition("_")[2] for result in results]
    )


def nusmv_command(job: Job, files: list[str], scratch: Path) -> list[str]:
    """NuSMV checks what kmtl checks: neither COMPUTE nor PSL."""
    command, *rest = job.arguments
    formulas = [formula for flag, formula in zip(rest, rest[1:], strict=False) if flag == "--formula"]
    if command == "info":
        steps = ["print_reachable_states"]
    else:
        steps = [f'check_ltlspec -p "{formula}"' for formula in formulas] or [
            "check_ctlspec",
            "check_ltlspec",
            "check_invar",
        ]
    script = scratch / "commands"
    script.write_text("\n".join(["set on_failure_script_quits", "go", *steps, "quit", ""]))
    flags = ["-dynamic"] if job.tool == "nusmv-dynamic" else []
    return [str(job.setup.nusmv), *flags, "-source", str(script), (files or rest)[0]]


def nusmv_answer(ran: Run) -> Answer | None:
    truths = re.findall(r"^-- (?:specification|invariant) .* is (true|false)$", ran.output, re.MULTILINE)
    states = re.findall(r"^reachable states: (\S+)", ran.output, re.MULTILINE)
    values = states or ["holds" if truth == "true" else "fails" for truth in truths]
    return Answer(values) if values and ran.exit_status == 0 and "aborting 'source" not in ran.errors else None


def faudes_command(job: Job, files: list[str]) -> list[str]:
    test = "modular" if job.tool == "faudes-modular" else "monolithic"
    return [
        str(job.setup.faudes),
        str(ROOT / "scripts/faudes_line.py"),
        test,
        *(f for f in files if f.endswith(".fsm")),
    ]


def faudes_answer(ran: Run) -> Answer | None:
    return Answer(ran.output.split()[-1:]) if ran.exit_status == 0 else None
