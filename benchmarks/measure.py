"""Timing and memory. Rivals take turns, so a busy machine slows them alike."""

import os
import statistics
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable

ROUNDS = 5


def median_seconds(*rivals: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    """Return each rival's median time. Its best time would reward the rival that caught a quiet moment."""
    times = [[timeit.timeit(rival, "gc.enable()", number=1) for rival in rivals] for _ in range(rounds)]
    return [statistics.median(of_a_rival) for of_a_rival in zip(*times, strict=True)]


def command_megabytes(*arguments: str) -> float:
    """Run a gamo command into a scratch folder. Returns the peak memory of its largest process."""
    # A small process stands between, because a child's peak starts from its parent's size.
    watcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "gamo_cli", *arguments, "--out", os.path.join(scratch, "out")]
        peak = int(subprocess.run([sys.executable, "-c", watcher, *command], check=True, stdout=subprocess.PIPE).stdout)
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
