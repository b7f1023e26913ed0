"""Timing discopt beside another version of it, which is built in the folder DISCOPT_BASELINE."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

import discopt

from .race import Lap

#: It runs in the folder of the version that it is to import. Short jobs are repeated.
_WORKER = """
import pickle, statistics, sys, time, discopt
setup, job, names = pickle.load(sys.stdin.buffer)
names["discopt"], job, times = discopt, compile(job, "job", "eval"), []
exec(setup, names)
while sum(times) < 0.2:
    start = time.process_time()
    answer = eval(job, names)
    times.append(time.process_time() - start)
pickle.dump((statistics.median(times), answer), sys.stdout.buffer)
"""


def _run_in(folder: str | Path, *task: Any) -> tuple[float, Any]:
    command = [sys.executable, "-c", _WORKER]
    seconds, value = pickle.loads(
        subprocess.check_output(command, input=pickle.dumps(task), cwd=folder)
    )
    return seconds, value


def in_baseline(setup: str, job: str, **names: Any) -> tuple[float, Any]:
    """The CPU time and the value of the expression `job`. It runs in a fresh process that has these
    names, after the statements of `setup`."""
    if "DISCOPT_BASELINE" not in os.environ:
        raise SystemExit("set DISCOPT_BASELINE to a folder in which another version is built")
    return _run_in(os.environ["DISCOPT_BASELINE"], setup, job, names)


def in_both(setup: str, job: str, **names: Any) -> list[tuple[float, Any]]:
    """The same in this version, and in the baseline."""
    theirs = in_baseline(setup, job, **names)
    return [_run_in(Path(discopt.__file__).parents[1], setup, job, names), theirs]


def race(setup: str, job: str, **names: Any) -> Lap:
    """The same, for a job whose value the two must agree on."""
    (ours, found), (theirs, wanted) = in_both(setup, job, **names)
    if found != wanted:
        raise AssertionError(f"the two versions differ on {job}")
    return Lap(ours, theirs, "baseline")
