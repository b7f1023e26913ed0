"""Timing discopt beside its peers."""

from __future__ import annotations

import multiprocessing
import os
import resource
import statistics
import time
from collections.abc import Callable, Iterable
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, TypeVar

from .front_loop import front_loop
from .model import Model
from .solvers import SOLVERS, Answer

T = TypeVar("T")

_PEER_BYTES = 8 << 30
#: Seconds beyond its cap for a peer to import, build its model and answer, before it is killed.
_ALLOWANCE = 20
#: Runs are repeated until they have taken this long, and the median counts.
_REPEAT_SECONDS = 0.05


def _serve(name: str, pipe: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (_PEER_BYTES, _PEER_BYTES))
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    while True:
        model, cap = pipe.recv()
        solve = SOLVERS[name] if model.costs.ndim == 1 else partial(front_loop, SOLVERS[name])
        answers = [solve(model, cap)]
        while len(answers) < 5 and answers[-1].proved and answers[-1].seconds < _REPEAT_SECONDS:
            answers.append(solve(model, cap))
        pipe.send(sorted(answers, key=lambda answer: answer.seconds)[(len(answers) - 1) // 2])


_workers: dict[str, tuple[Any, Connection]] = {}


def ask(name: str, model: Model, cap: float) -> Answer:
    """One peer's answer. A peer that overruns or runs out of memory counts at the cap."""
    if name not in _workers:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(name, theirs), daemon=True)
        process.start()
        theirs.close()
        _workers[name] = process, ours
    process, pipe = _workers[name]
    pipe.send((model, cap))
    try:
        if pipe.poll(cap * model.costs.ndim + _ALLOWANCE):
            answer: Answer = pipe.recv()
            return answer._replace(seconds=min(answer.seconds, cap) if answer.proved else cap)
    except EOFError:
        print(f"  ({name} died, and counts at its cap)")
    process.kill()
    del _workers[name]
    return Answer(cap, False, None)


def timed(call: Callable[[], T]) -> tuple[float, T]:
    times: list[float] = []
    while sum(times) < _REPEAT_SECONDS:
        start = time.perf_counter()
        outcome = call()
        times.append(time.perf_counter() - start)
    return statistics.median(times), outcome


def cpu_timed(call: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The least CPU time of so many calls."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        outcome = call()
        times.append(time.process_time() - began)
    return min(times), outcome


class Lap(NamedTuple):
    ours: float
    theirs: float
    winner: str  #: the fastest peer, or "cap"

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours


def check(name: str, answer: Answer, optimum: float, maximize: bool) -> None:
    """The peers work to tolerances of about 1e-6."""
    if answer.objective is None:
        return
    lead = (answer.objective - optimum) * (1 if maximize else -1) / max(abs(optimum), 1)
    if lead > 1e-6 or (answer.proved and lead < -1e-6):
        raise AssertionError(f"{name} found {answer.objective}, but discopt {optimum}")


def race(solve: Callable[[], Any], model: Model, peers: Iterable[str], cap: float) -> Lap:
    """Only the fastest peer counts, so each is capped at the best time so far."""
    ours, result = timed(solve)
    if result.status != "optimal":
        raise AssertionError(f"discopt ended with {result}")
    winner = "cap"
    for name in peers:
        answer = ask(name, model, cap)
        check(name, answer, result.objective, model.maximize)
        if answer.seconds < cap:
            cap, winner = answer.seconds, name
    return Lap(ours, cap, winner)


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def heading(first: str, other: str = "Fastest peer") -> None:
    print(f"| {first} | Instances | discopt, ms | {other}, ms | Ratio | Least ratio | Mostly |")
    print("|---|--:|--:|--:|--:|--:|---|")


def _floor(laps: list[Lap]) -> str:
    """If the peers hit their cap, their time and the ratio are only floors."""
    return "≥ " * any(lap.winner == "cap" for lap in laps)


def report(name: str, laps: list[Lap]) -> None:
    """A table row of geometric means, with the ratio of the instance that we did worst on."""
    ours = statistics.geometric_mean(lap.ours for lap in laps)
    theirs = statistics.geometric_mean(lap.theirs for lap in laps)
    worst = min(laps, key=lambda lap: lap.ratio)
    cells = (
        name,
        str(len(laps)),
        _figure(1e3 * ours),
        _floor(laps) + _figure(1e3 * theirs),
        _floor(laps) + _figure(theirs / ours),
        _floor([worst]) + _figure(worst.ratio),
        statistics.mode(lap.winner for lap in laps),
    )
    print(f"| {' | '.join(cells)} |", flush=True)
