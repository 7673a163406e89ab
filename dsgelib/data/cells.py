"""Numbers as people type them."""

import re
from collections.abc import Iterable

MISSING = {"", ".", "..", "...", ":", "-", "–", "—", "na", "n/a", "n.a.", "nan", "nd", "null", "#n/a", "#nv", "#n/d"}
_NUMBER = {
    mark: re.compile(rf"[+-]?(\d*|[1-9]\d{{0,2}}([{grouping} '’]\d{{3}})+)(\{mark}\d*)?(e[+-]?\d+)?", re.I | re.A)
    for mark, grouping in ((".", ","), (",", "."))
}


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def number(cell: str, decimal: str) -> float | None:
    """Read a cell with the given decimal mark. Return None if it is no number."""
    cell = cell.replace("−", "-")
    if not _NUMBER[decimal].fullmatch(cell):
        return None
    try:
        value = float(re.sub(rf"[^\d\{decimal}eE+-]", "", cell).replace(",", "."))
    except ValueError:
        return None
    return value if abs(value) < float("inf") else None


def is_number(cell: str) -> bool:
    return any(number(cell, mark) is not None for mark in ".,")


def decimal_mark(cells: Iterable[tuple[int, str]], separator: str) -> str:
    """Tell the decimal mark from cells, given with their rows, that can be read in only one way."""
    votes, doubtful = {".": 0, ",": 0}, []
    for row, cell in cells:
        point, comma = number(cell, "."), number(cell, ",")
        if (point is None) != (comma is None):
            votes["." if comma is None else ","] += 1
        elif point != comma:
            doubtful.append((row, cell))
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    usual = "," if separator == ";" else "."
    for row, cell in doubtful:
        if usual not in cell:
            raise ValueError(
                f"Row {row}: {cell!r} is ambiguous, as its mark could separate thousands or decimals. "
                "Pass decimal='.' or decimal=','."
            )
    return usual
