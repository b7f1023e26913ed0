"""The line that ``progress=True`` shows."""

from __future__ import annotations

import math
import sys

from ._results import Progress


def progress_text(progress: Progress) -> str:
    gap = f"{progress.gap:.3%}" if math.isfinite(progress.gap) else "-"
    incumbent = "-" if progress.incumbent is None else progress.incumbent
    return f"{progress.seconds:7.1f} s  incumbent {incumbent}  bound {progress.bound}  gap {gap}"


class ProgressLine:
    """Rewrites one line of a terminal; elsewhere, adds a line a second."""

    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._due = 0.0
        self._pending = ""
        self._width = 0

    def __call__(self, progress: Progress) -> None:
        self._pending = progress_text(progress)
        if progress.seconds >= self._due:
            self._due = progress.seconds + (0.1 if self._terminal else 1.0)
            self._flush()

    def _flush(self) -> None:
        if self._terminal:
            self._width = max(self._width, len(self._pending))
            print("\r" + self._pending.ljust(self._width), end="", file=sys.stderr, flush=True)
        else:
            print(self._pending, file=sys.stderr, flush=True)
        self._pending = ""

    def close(self) -> None:
        if self._pending:
            self._flush()
        if self._width:
            print(file=sys.stderr)
