"""Jobs and their results. Both travel as JSON, to other hosts and into the store of results."""

from dataclasses import dataclass, field
from typing import Any, Literal

ENGINES = ["explicit", "bits", "index", "auto"]
NUSMV = ["nusmv", "nusmv-dynamic"]
FAUDES = ["faudes", "faudes-modular"]
TOOLS = ENGINES + NUSMV + FAUDES

Status = Literal["solved", "time", "memory", "wrong", "error"]


@dataclass(frozen=True)
class Setup:
    """The programs, and the caps of one job."""

    kmtl: str
    nusmv: str | None
    faudes: str | None
    seconds: float
    gigabytes: float

    def peers(self) -> list[str]:
        return (NUSMV if self.nusmv else []) + (FAUDES if self.faudes else [])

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
    size: int | None = None
    # As for kmtl. The peers get a translation.
    arguments: list[str] = field(default_factory=list)
    folder: str | None = None
    # "verdicts" or "reachable_states", where the answer is known.
    expect: dict[str, Any] = field(default_factory=dict)

    @staticmethod
    def from_json(fields: dict[str, Any]) -> "Job":
        return Job(**{**fields, "setup": Setup(**fields["setup"])})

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

    def is_fault(self) -> bool:
        return self.status == "wrong" or (self.status == "error" and self.job.tool in ENGINES)

    def __str__(self) -> str:
        label = " ".join(str(part) for part in self.job.key() if part is not None)
        cause = f" ({self.detail})" if self.status in ("wrong", "error") else ""
        return f"{label}: {self.status}, {self.cpu_seconds:.3f} s, {self.megabytes:.0f} MB{cause}"


# Jobs of growing size, of which each runs only if the one before was solved.
Ladder = list[Job]
