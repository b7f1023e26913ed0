"""Long runs that look for faults rather than speed."""

from __future__ import annotations

import os
import random
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import islice, repeat
from pathlib import Path
from statistics import median

import discopt
import discopt.testing

from .instances import data_folder

_SAMPLES = (
    "ilp/p0033.mps gap/a05100 gap/gap1.txt ilp/scpe1.txt mkp/mknap1.txt mkp/mknap2.txt "
    "cflp/cap41.txt qap/nug12.dat mokp/mobkp/random/2D/25_1.in mokp/voptlib/2KP50-11.dat "
    "mokp/kirlik_kp/KP_p-3_n-10_ins-1.dat mokp/kirlik_ap/AP_p-3_n-5_ins-1.dat "
    "mokp/zitzler/knapsack.100.2"
)
_WORDS = b'1000000000000 -1 0 1e999 nan [ ] { } " , ; \n \x00 \xff null 1.5 {"$":"inf"}'.split(b" ")


def _check_batch(family: str, seed: int) -> tuple[int, float]:
    """Returns how many instances agreed, and the seconds that it took."""
    start, agreed = time.perf_counter(), 0
    for verb, count in (("solve", 300), ("best", 200)):
        try:
            solver, own = getattr(discopt, verb), 1000 * seed + count
            agreed += discopt.testing.check(solver, family, verb=verb, count=count, seed=own)
        except discopt.testing.Mismatch as mismatch:
            print(f"{family}: {mismatch}\n", flush=True)
    return agreed, time.perf_counter() - start


def differential(seeds: int) -> None:
    """The defaults against exhaustive search, on this many times 100,000 instances."""
    agreed = dict.fromkeys(discopt.testing.FAMILIES, 0)
    seconds, seed = dict.fromkeys(agreed, 0.0), 0
    with ProcessPoolExecutor() as pool:
        while sum(agreed.values()) < 100_000 * seeds:
            # Exhaustive search costs 50 times as much in some families, so they share the time.
            due = [name for name in agreed if seconds[name] <= median(seconds.values())]
            batches = pool.map(_check_batch, due, repeat(seed))
            for name, (count, spent) in zip(due, batches, strict=True):
                agreed[name] += count
                seconds[name] += spent
            seed += 1
            total, least = sum(agreed.values()), min(agreed.values())
            print(f"{total:,} agree, at least {least:,} in each family", flush=True)


def growth(seeds: int) -> None:
    """Resident memory over this many times 100,000 solves, abandoned iterators and errors."""
    families = discopt.testing.FAMILIES
    problems = [p for family in families for p in discopt.testing.instances(family, 2)]
    print("| Calls | Resident, MB |\n|--:|--:|")
    for call in range(100_000 * seeds + 1):
        problem = problems[call // 3 % len(problems)]
        if call % 3 == 0:
            discopt.solve(problem)
        elif call % 3 == 1:
            list(islice(discopt.ranked(problem), 2))
        else:
            with suppress(ZeroDivisionError):
                discopt.solve(discopt.BlackBox(problem, accept=lambda x: bool(1 // 0)))
        if call % 20_000 == 0:
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            print(f"| {call:,} | {pages * os.sysconf('SC_PAGE_SIZE') / 1e6:.1f} |", flush=True)


def _mutated(content: bytes, chance: random.Random) -> bytes:
    for _ in range(chance.randint(1, 3)):
        # Headers matter most.
        at = int(len(content) * chance.random() ** chance.choice([1, 6]))
        end = at + chance.choice([0, 1, 1, 3, 40, 10**6])
        content = content[:at] + chance.choice([*_WORDS, b"", content[at:end] * 2]) + content[end:]
    return content


def fuzz(seeds: int) -> None:
    """The readers on this many hundred damaged copies of each sample. Only ValueError may come."""
    root = Path(__file__).parent.parent
    samples = [data_folder(name.split("/")[0]).parent / name for name in _SAMPLES.split()]
    samples += [*root.glob("tests/io/version_1/*.json"), *root.glob("examples/*.csv")]
    samples.append(root / "examples/cargo.txt")
    chance, slowest = random.Random(0), 0.0
    warnings.simplefilter("ignore", UnicodeWarning)
    with tempfile.TemporaryDirectory() as folder:
        for sample in samples:
            path, content = Path(folder, sample.name), sample.read_bytes()
            for _ in range(100 * seeds):
                path.write_bytes(_mutated(content, chance))
                start = time.perf_counter()
                try:
                    discopt.read(path, capacity=9) if path.suffix == ".csv" else discopt.read(path)
                except ValueError:
                    pass
                except Exception as error:
                    print(f"{sample.name}: {error!r:.150}", flush=True)
                slowest = max(slowest, time.perf_counter() - start)
    print(f"{100 * seeds * len(samples):,} files; the slowest took {slowest:.2f} s")
