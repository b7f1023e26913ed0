"""The cells of a workbook, with the formulas that were never calculated marked as such.

A program that only writes workbooks stores nothing as a formula's result (openpyxl) or 0
(XlsxWriter), and asks in the workbook's settings for a calculation on loading. A spreadsheet
program drops that request when it saves. LibreOffice by default drops it and keeps the zeros, so a
0 is also checked against its formula where that is plain arithmetic.
"""

from __future__ import annotations

import ast
import io
import math
import operator
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any
from xml.etree import ElementTree

#: A row and a column, from 0.
Place = tuple[int, int]

RECALCULATE = "recalculate the workbook (Ctrl+Shift+F9 in LibreOffice) and save it"

_LARGEST, _MOST_ROWS = 2**28, 2**20
_XLSXWRITER_CALC_ID = "124519"
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: lambda a, b: 0 if math.isclose(a, -b, rel_tol=1e-12) else a + b,
    ast.Sub: lambda a, b: 0 if math.isclose(a, b, rel_tol=1e-12) else a - b,
    ast.Mult: operator.mul,
    ast.Div: lambda a, b: a / b if b else math.inf,
}


@dataclass(frozen=True)
class Uncalculated:
    """A formula whose stored result is a placeholder; or, unless `certain`, may be one."""

    formula: str
    stored: int | None
    adds_its_column: bool
    certain: bool

    def __str__(self) -> str:
        return self.formula[:40]


def _origin(archive: zipfile.ZipFile) -> tuple[bool, bool]:
    """Whether the workbook awaits calculation, and whether LibreOffice saved it."""
    settings: dict[str, str] = {}
    for name in archive.namelist():
        if name.rpartition("/")[2] == "workbook.xml":
            for element in ElementTree.fromstring(archive.read(name)):
                if element.tag.endswith(("calcPr", "fileVersion")):
                    settings |= element.attrib
    manual = settings.get("calcOnSave") == "0" and settings.get("calcId") == _XLSXWRITER_CALC_ID
    awaits = manual or settings.get("fullCalcOnLoad") in ("1", "true")
    return awaits, settings.get("appName") == "Calc"


def _evaluate(formula: str, known: Callable[[Place], Any]) -> float:
    """The result of the four operations on numbers and known cells; for any other formula, NaN."""
    from openpyxl.utils import coordinate_to_tuple

    def result(node: ast.expr) -> float:
        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name(id=name) if re.fullmatch("[A-Z]{1,3}[0-9]+", name):
                row, column = coordinate_to_tuple(name)
                cell = known((row - 1, column - 1))
                return float(cell) if type(cell) in (int, float) else math.nan
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return -result(operand) if isinstance(sign, ast.USub) else result(operand)
            case ast.BinOp(left=left, op=operation, right=right) if type(operation) in _OPERATORS:
                return _OPERATORS[type(operation)](result(left), result(right))
        return math.nan

    if not re.fullmatch(r"=[A-Z0-9$.+*/() -]{1,200}", formula):
        return math.nan
    try:
        return result(ast.parse(formula[1:].replace("$", "").strip(), mode="eval").body)
    except (SyntaxError, OverflowError):
        return math.nan


def _adds_its_column(formula: str, column: int) -> bool:
    from openpyxl.utils import get_column_letter

    own = get_column_letter(column + 1)
    cells = rf"{own}\d+([:,+]{own}\d+)+|\w*\[[^@]*\]"
    return bool(re.fullmatch(rf"=(SUM\(|SUBTOTAL\(\d+,)({cells})\)", re.sub("[$ ]", "", formula)))


def _formulas(rows: list[list[Any]]) -> Iterator[tuple[Place, str]]:
    """An array formula is written in the first of its cells, and counts for them all."""
    from openpyxl.utils import range_boundaries

    for i, row in enumerate(rows):
        for k, cell in enumerate(row):
            if isinstance(cell, str) and cell.startswith("="):
                yield (i, k), cell
            elif hasattr(cell, "ref"):
                left, top, right, bottom = range_boundaries(cell.ref)
                for below in range(top - 1, min(bottom, len(rows))):
                    for beside in range(left - 1, min(right, len(rows[below]))):
                        yield (below, beside), getattr(cell, "text", "=TABLE()")


def _fill_in(
    rows: list[list[Any]], formulas: dict[Place, str], results: Any, awaits: bool, libre: bool
) -> None:
    """Replace each formula by its result, from the same sheet opened for its stored values."""
    for i, cells in enumerate(islice(results.iter_rows(), len(rows))):
        for k, cell in enumerate(cells):
            if (i, k) in formulas:
                empty_text = cell.value is None and cell.data_type == "str" and not awaits
                rows[i][k] = "" if empty_text else cell.value
    unsure = {(i, k) for i, k in formulas if rows[i][k] in (None, 0)}

    def known(place: Place) -> Any:
        i, k = place
        return rows[i][k] if place not in unsure and 0 <= i < len(rows) and k < len(rows[i]) else ""

    checks = {place: _evaluate(formulas[place], known) for place in unsure}
    stale = awaits or any(abs(result) > 0 for result in checks.values())
    doubtful = libre and len(unsure) == len(formulas)
    for (i, k), result in checks.items():
        formula, stored = formulas[i, k], rows[i][k]
        certain = stale or stored is None
        if stored is None or (result != 0 and (stale or doubtful)):
            rows[i][k] = Uncalculated(formula, stored, _adds_its_column(formula, k), certain)


def visible_sheets(data: bytes) -> dict[str, list[list[Any]]]:
    """The rows of each, by its title."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _LARGEST:
            raise ValueError(f"it unpacks to more than {_LARGEST >> 20} MiB")
        origin = _origin(archive)

    @cache
    def book(results: bool) -> Any:
        opened = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
        for sheet in opened.worksheets:
            sheet.reset_dimensions()
        return opened

    sheets = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
        for sheet in (each for each in book(False).worksheets if each.sheet_state == "visible"):
            rows = list(map(list, islice(sheet.iter_rows(values_only=True), _MOST_ROWS)))
            if formulas := dict(_formulas(rows)):
                _fill_in(rows, formulas, book(True)[sheet.title], *origin)
            sheets[sheet.title] = rows
    return sheets
