"""Draw the first table of docs/benchmarks.md: ``python -m bench.chart``."""

from __future__ import annotations

import re
from pathlib import Path

from matplotlib import pyplot

_PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"


def _first_table(page: str) -> list[dict[str, str]]:
    """Each row's cells by their headings, with links reduced to their text."""
    table = re.findall(r"(?:^\|.*\n)+", re.sub(r"\[(.*?)\]\(.*?\)", r"\1", page), re.MULTILINE)[0]
    headings, _, *rows = (re.split(r" ?\| ?", line) for line in table.splitlines())
    return [dict(zip(headings, row, strict=True)) for row in rows]


def _number(cell: str) -> float:
    return float(re.sub("[≥≤, ]", "", cell))


def _draw(rows: list[dict[str, str]]) -> None:
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "discopt"})
    figure, ax = pyplot.subplots(figsize=(9, 1 + 0.27 * len(rows)), layout="constrained")
    ratios = [_number(row["Ratio"]) for row in rows]
    colours = ["tab:blue" if ratio > 1 else "tab:red" for ratio in ratios]
    lengths = [ratio - 1 for ratio in ratios]
    bars = ax.barh([row["Task"] for row in rows], lengths, left=1, log=True, color=colours)
    ax.bar_label(bars, [f"{row['Ratio']}×" for row in rows], padding=3)
    ax.axvline(1, color="black", linewidth=0.8)
    ax.set(xlabel="times as fast as the fastest peer", xlim=(min(ratios) / 4, 6 * max(ratios)))
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.spines[["top", "right"]].set_visible(False)
    figure.savefig(_PAGE.parent / "pictures" / "benchmarks.svg", metadata={"Date": None})


if __name__ == "__main__":
    _draw(_first_table(_PAGE.read_text("utf-8")))
