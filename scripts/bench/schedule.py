"""Runs the jobs whose results are not yet stored, here or through GNU parallel."""

import json
import shlex
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

from . import ROOT
from .jobs import Job, Ladder, Result, Setup
from .tools import run


class Scheduler:
    def __init__(self, store: Path, parallel: list[str] | None) -> None:
        self.store = store
        self.parallel = parallel
        stored = map(Result.from_json, json.loads(store.read_text()) if store.exists() else [])
        self.known = {result.job.key(): result for result in stored}

    def forget(self, ladders: list[Ladder]) -> None:
        """Drops the results of these tools on these series, at every size."""
        dropped = {(ladder[0].name, ladder[0].tool) for ladder in ladders}
        self.known = {key: result for key, result in self.known.items() if (key[0], key[2]) not in dropped}

    def climb(self, ladders: list[Ladder]) -> None:
        """Runs the next job of every ladder, again and again, until each has ended or met a cap."""
        while jobs := [job for job in map(self.next_job, ladders) if job]:
            for result in map(run, jobs) if self.parallel is None else hand_over(jobs, self.parallel):
                print(result, file=sys.stderr)
                self.known[result.job.key()] = result
                draft = self.store.with_suffix(".draft")
                draft.write_text(json.dumps([asdict(result) for result in self.known.values()], indent=1))
                draft.replace(self.store)

    def next_job(self, ladder: Ladder) -> Job | None:
        for job in ladder:
            result = self.known.get(job.key())
            if result is None or result.job.setup.caps() != job.setup.caps():
                return job
            if not result.solved():
                break
        return None

    def results(self, setup: Setup) -> list[Result]:
        """All stored results under these caps. Where no answer was expected, the tools must agree."""
        results = [result for result in self.known.values() if result.job.setup.caps() == setup.caps()]
        for index, result in enumerate(results):
            if result.solved() and not result.job.expect:
                rivals = (other for other in results if other.solved() and other.job.key()[:2] == result.job.key()[:2])
                if rival := next((other for other in rivals if not same_answers(other, result)), None):
                    results[index] = replace(result, status="wrong", detail=f"disagrees with {rival.job.tool}")
        return results


def same_answers(one: Result, other: Result) -> bool:
    """NuSMV sorts verdicts by the kind of specification, and rounds the number of states."""
    first, second = ([f"{float(a):.5g}" if a[0].isdigit() else a for a in result.answers] for result in (one, other))
    return sorted(first) == sorted(second)


def hand_over(jobs: list[Job], options: list[str]) -> Iterator[Result]:
    """Other hosts need Python 3, and this checkout and the programs under the same paths."""
    worker = f"python3 {shlex.quote(str(ROOT / 'scripts/benchmark.py'))} --job"
    lines = "".join(json.dumps(asdict(job)) + "\n" for job in jobs)
    done = subprocess.run(["parallel", *options, worker], input=lines, stdout=subprocess.PIPE, text=True, check=False)
    results = [Result.from_json(json.loads(line)) for line in done.stdout.splitlines()]
    yield from results
    if len(results) != len(jobs):
        sys.exit(f"error: GNU parallel gave {len(results)} results for {len(jobs)} jobs")
