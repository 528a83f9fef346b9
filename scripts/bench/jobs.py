"""Jobs and their results. Both travel as JSON, to other hosts and into the store of results."""

from dataclasses import dataclass, field
from typing import Any, Literal

# The clock of CPU time is no finer than this.
RESOLUTION = 0.001
# The columns of kmtl, and their flags.
ENGINES = {
    "auto": [],
    "symbolic": ["--engine", "symbolic"],
    "biodivine": ["--engine", "symbolic", "--bdd", "biodivine"],
    "bits": ["--observer", "bits"],
    "index": ["--observer", "index"],
    "sat": ["--engine", "sat"],
    "explicit": ["--engine", "explicit"],
}
# The column of the default engine with one method switched off is this, then the name of the switch.
WITHOUT = "without "
# The columns of each peer. It is judged by its best on each case.
PEERS = {
    "baseline": ["baseline"],
    "nusmv": ["nusmv", "nusmv-dynamic", "nusmv-bmc"],
    "abc": ["abc-bmc3", "abc-pdr"],
    "faudes": ["faudes", "faudes-modular"],
    "mcmas": ["mcmas", "mcmas-o1"],
}
TOOLS = [*ENGINES, *(tool for tools in PEERS.values() for tool in tools)]

# "declined": the tool cannot take the question, or its method ends without an answer.
Status = Literal["solved", "time", "memory", "declined", "wrong", "error"]


def flags_of(tool: str) -> list[str]:
    return ["--tune", f"{tool.removeprefix(WITHOUT)}=off"] if tool.startswith(WITHOUT) else ENGINES.get(tool, [])


def peer_of(tool: str) -> str:
    return next((peer for peer, tools in PEERS.items() if tool in tools), "kmtl")


@dataclass(frozen=True)
class Setup:
    """The programs, and the caps of one job."""

    # The paths of "kmtl" and of the peers that take part.
    programs: dict[str, str]
    seconds: float
    gigabytes: float

    def has(self, tool: str) -> bool:
        return peer_of(tool) in self.programs

    def caps(self) -> tuple[float, float]:
        return self.seconds, self.gigabytes


@dataclass(frozen=True)
class Job:
    """One tool on one model."""

    setup: Setup
    tool: str
    # The series, or the model's name.
    name: str
    # The family from which to make the files, or nothing if `arguments` names them.
    family: str | None = None
    # That of the family, or the bits of the model.
    size: int | None = None
    # As for kmtl. The peers get a translation.
    arguments: list[str] = field(default_factory=list)
    folder: str | None = None
    # "verdicts" or "reachable_states", where the answer is known.
    expect: dict[str, Any] = field(default_factory=dict)

    @staticmethod
    def from_json(fields: dict[str, Any]) -> "Job":
        return Job(**{**fields, "setup": Setup(**fields["setup"])})

    def program(self) -> str:
        return self.setup.programs[peer_of(self.tool)]

    def label(self) -> str:
        return f"{self.name} {self.size}" if self.family else self.name

    def key(self) -> tuple[str, int | None, str]:
        return self.name, self.size, self.tool


@dataclass(frozen=True)
class Result:
    job: Job
    status: Status
    cpu_seconds: float
    wall_seconds: float
    megabytes: float
    # The verdicts, or the number of states.
    answers: list[str]
    # The methods that kmtl used, or what went wrong.
    detail: str

    @staticmethod
    def from_json(fields: dict[str, Any]) -> "Result":
        return Result(**{**fields, "job": Job.from_json(fields["job"])})

    def solved(self) -> bool:
        return self.status == "solved"

    def charged(self) -> float:
        """The CPU time, or the cap if there is no answer."""
        return max(self.cpu_seconds, RESOLUTION) if self.solved() else self.job.setup.seconds

    def is_fault(self) -> bool:
        return self.status == "wrong" or (self.status == "error" and peer_of(self.job.tool) == "kmtl")

    def __str__(self) -> str:
        label = " ".join(str(part) for part in self.job.key() if part is not None)
        cause = f" ({self.detail})" if self.status in ("wrong", "error") else ""
        return f"{label}: {self.status}, {self.cpu_seconds:.3f} s, {self.megabytes:.0f} MB{cause}"


# Jobs of growing size, of which each runs only if the one before was solved.
Ladder = list[Job]
