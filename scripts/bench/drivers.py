"""How each program is called, and how its answer and its version are read."""

import json
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from . import ROOT
from .jobs import Job, flags_of
from .measure import Run

# The steps to which NuSMV's bounded search goes.
BMC_BOUND = 100
# The deadlines that are tried for ABC, in place of a response without one.
ABC_DELAYS = [0, 1, 2, 4, 8, 16]


@dataclass(frozen=True)
class Answer:
    # Verdicts, or one number of states.
    values: list[str]
    detail: str = ""
    # The verdicts in the names of the properties.
    named: list[str] = field(default_factory=list)


def kmtl_command(job: Job, files: list[str], _: Path) -> list[str]:
    limits = ["--memory-limit", str(int(job.setup.gigabytes * 2**30))]
    return [job.program(), *job.arguments, *files, *flags_of(job.tool), *limits, "--json"]


def kmtl_answer(ran: Run) -> Answer | None:
    if ran.exit_status not in (0, 1, 3):
        return None
    document = json.loads(ran.output)
    if "results" not in document:
        return Answer([document.get("reachable_states") or "unknown"], document.get("reason") or "")
    results = [result for result in document["results"] if result["verdict"] != "skipped"]
    methods = "; ".join(dict.fromkeys(result.get("reason") or result["method"] for result in results))
    named = ["fails" if result["name"].endswith("_fails") else "holds" for result in results]
    return Answer([result["verdict"] for result in results], methods, named)


def nusmv_command(job: Job, files: list[str], scratch: Path) -> list[str]:
    """NuSMV checks what kmtl checks: neither COMPUTE nor PSL."""
    command, *rest = job.arguments
    formulas = [formula for flag, formula in zip(rest, rest[1:], strict=False) if flag == "--formula"]
    if command != "check" or any("K[" in formula for formula in formulas):
        return []
    bounded = job.tool == "nusmv-bmc"
    ltl = f"check_ltlspec_bmc_inc -k {BMC_BOUND}" if bounded else "check_ltlspec"
    if formulas:
        steps = [f'{ltl} -p "{formula}"' for formula in formulas]
    else:
        steps = (
            [ltl, f"check_invar_bmc_inc -a zigzag -k {BMC_BOUND}"] if bounded else ["check_ctlspec", ltl, "check_invar"]
        )
    steps = ["go_bmc", *steps, "show_property"] if bounded else ["go", *steps]
    script = scratch / "commands"
    script.write_text("\n".join(["set on_failure_script_quits", *steps, "quit", ""]))
    flags = {"nusmv-dynamic": ["-dynamic", "-coi", "-df"], "nusmv-bmc": ["-coi"]}.get(job.tool, [])
    if job.family:
        # NuSMV's cone drops the constraints that tie a twin plant together, and so gives a wrong verdict.
        flags = [flag for flag in flags if flag != "-coi"]
    return [job.program(), *flags, "-source", str(script), (files or rest)[0]]


def nusmv_answer(ran: Run) -> Answer | None:
    if ran.exit_status != 0 or "aborting 'source" in ran.errors:
        return None
    truths = re.findall(r"^-- (?:specification|invariant) .* is (true|false)$", ran.output, re.MULTILINE)
    if len(truths) < len(re.findall(r"^\d{3,} :", ran.output, re.MULTILINE)):
        return Answer(["unknown"])
    return Answer(["holds" if truth == "true" else "fails" for truth in truths]) if truths else None


def with_deadline(arguments: list[str], delay: int) -> list[str]:
    if arguments[0] == "diagnose":
        return arguments if "--delay" in arguments else [*arguments, "--delay", str(delay)]
    return [word.replace("-> F K[", f"-> F[0,{delay}] K[") for word in arguments]


def abc_command(job: Job, files: list[str], scratch: Path) -> list[str]:
    """ABC gets the exported circuit, and neither its making nor the choice of a deadline is timed.

    It takes no justice property, so a response without a deadline gets the shortest that kmtl proves, or one step if
    it fails. Both questions are easier than the one that kmtl is timed on.
    """

    def kmtl(command: str, *words: str) -> subprocess.CompletedProcess[str]:
        call = [job.setup.programs["kmtl"], command, *words, *files]
        return subprocess.run(call, cwd=job.folder or scratch, capture_output=True, text=True, check=False)

    def holds(arguments: list[str]) -> bool:
        return kmtl(*arguments, "-q", "--timeout", str(job.setup.seconds)).returncode == 0

    arguments, circuit = job.arguments, scratch / "circuit.aig"
    if with_deadline(arguments, 1) != arguments:
        delays = ABC_DELAYS if job.expect.get("verdicts") == ["holds"] else []
        arguments = with_deadline(arguments, next((d for d in delays if holds(with_deadline(arguments, d))), 1))
    exported = kmtl("export", *arguments[1:], "--output", str(circuit))
    if arguments[0] not in ("check", "diagnose") or exported.returncode != 0 or "bad state" not in exported.stdout:
        return []
    return [job.program(), "-c", f"read {circuit}; {job.tool.removeprefix('abc-')}"]


def abc_answer(ran: Run) -> Answer | None:
    if ran.exit_status != 0:
        return None
    proved = "Property proved" in ran.output
    return Answer(["fails" if "was asserted" in ran.output else "holds" if proved else "unknown"])


def faudes_command(job: Job, files: list[str], _: Path) -> list[str]:
    test = "modular" if job.tool == "faudes-modular" else "monolithic"
    return [job.program(), str(ROOT / "scripts/faudes_line.py"), test, *(f for f in files if f.endswith(".fsm"))]


def faudes_answer(ran: Run) -> Answer | None:
    return Answer(ran.output.split()[-1:]) if ran.exit_status == 0 else None


def mcmas_command(job: Job, files: list[str], _: Path) -> list[str]:
    return [job.program(), *(["-o", "1"] if job.tool == "mcmas-o1" else []), (files or job.arguments[1:])[0]]


def mcmas_answer(ran: Run) -> Answer | None:
    truths = re.findall(r"Formula number \d+: .* is (TRUE|FALSE) in the model", ran.output)
    values = ["holds" if truth == "TRUE" else "fails" for truth in truths]
    return Answer(values, "", ["holds"] * len(values)) if values else None


# A command is empty if the program cannot take the job.
DRIVERS: dict[str, tuple[Callable[[Job, list[str], Path], list[str]], Callable[[Run], Answer | None]]] = {
    "kmtl": (kmtl_command, kmtl_answer),
    "baseline": (kmtl_command, kmtl_answer),
    "nusmv": (nusmv_command, nusmv_answer),
    "abc": (abc_command, abc_answer),
    "faudes": (faudes_command, faudes_answer),
    "mcmas": (mcmas_command, mcmas_answer),
}
# The arguments that make a peer name its version, and where it does.
VERSIONS = {
    "nusmv": (["/dev/null"], r"NuSMV-A is an extension of NuSMV [\d.]+|NuSMV [\d.]+"),
    "abc": (["-c", "version"], r"ABC [\d.]+ \(.*?\)"),
    "faudes": (["-c", "import faudes; print('libFAUDES', faudes.Version())"], r"libFAUDES (?:libFAUDES )?[\w.]+"),
    "mcmas": ([], r"MCMAS v[\d.]+"),
}


def version(peer: str, program: str) -> str:
    arguments, pattern = VERSIONS[peer]
    said = subprocess.run([program, *arguments], capture_output=True, text=True, stdin=subprocess.DEVNULL, check=False)
    found = re.search(pattern, said.stdout + said.stderr)
    return (
        found[0].replace(" is an extension", ", a fork").replace("libFAUDES libFAUDES", "libFAUDES") if found else peer
    )
