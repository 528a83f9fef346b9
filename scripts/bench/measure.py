"""Runs one process under caps."""

import math
import os
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

# A process that waits instead of computing is killed after this many times its cap.
PATIENCE = 5


@dataclass(frozen=True)
class Run:
    exit_status: int
    timed_out: bool
    output: str
    errors: str
    cpu_seconds: float
    wall_seconds: float
    # The peak of resident memory. A child starts as a copy of this process, so it is never below about 15 MB.
    megabytes: float


def measure(command: list[str], folder: Path, seconds: float, address_space: int | None) -> Run:
    """Runs `command`, and kills it after `seconds` of CPU time, so that a busy machine costs it nothing."""

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(seconds), math.ceil(seconds) + 2))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if address_space:
            resource.setrlimit(resource.RLIMIT_AS, (address_space, address_space))

    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.monotonic()
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, preexec_fn=limit
        )
        alarm = threading.Timer(PATIENCE * seconds, os.kill, (process.pid, signal.SIGKILL))
        alarm.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            alarm.cancel()
        wall_seconds = time.monotonic() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        cpu_seconds = usage.ru_utime + usage.ru_stime
        killed_late = process.returncode == -signal.SIGXCPU or wall_seconds > PATIENCE * seconds
        return Run(
            process.returncode,
            killed_late or cpu_seconds > seconds,
            output.read().decode(errors="replace"),
            errors.read().decode(errors="replace"),
            cpu_seconds,
            wall_seconds,
            usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
        )
