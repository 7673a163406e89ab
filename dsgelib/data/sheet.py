"""From the bytes of a CSV file to its header and its rows of data."""

import codecs
import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

from . import cells, dates

LARGEST = 5_000_000  # bytes
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}

Rows = dict[int, list[str]]  # by row number, as a spreadsheet or an editor counts


class Sheet(NamedTuple):
    header: list[str]
    rows: Rows
    separator: str


def load(path: Path, encoding: str | None) -> Sheet:
    text = _text(path, encoding)
    splits = {separator: _split(text, separator) for separator in "\t;|,"}  # on a tie, a comma is a comma
    separator = max(splits, key=lambda one: _fit(list(splits[one].values())[:200]))
    rows = splits[separator]
    data = [number for number, row in rows.items() if _is_data(row)]
    if not data:
        raise ValueError(
            "No row has both a date and a number. Save one row for each quarter, with its date in a column."
        )
    above = [number for number, row in rows.items() if number < data[0] and len(row) > 1 and any(row[1:])]
    if not above or any(map(cells.is_number, rows[above[-1]])):
        raise ValueError(f"Row {(above or data)[-1 if above else 0]}: expected the names of the series above the data.")

    header, higher = rows[above[-1]], rows.get(above[-1] - 1, [])
    if len(higher) == len(header) and all(higher) and not header[0]:  # a row of units under the names
        header = higher
    # Notes below the table are left out, but not a last row whose date is mistyped.
    body = {
        n: row for n, row in rows.items() if n > above[-1] and (n <= data[-1] or any(map(cells.is_number, row[1:])))
    }
    body = {n: row for n, row in body.items() if not row[0].startswith("#") or cells.is_missing(row[0])}
    width = max(n for n, name in enumerate(header) if name) + 1
    for number, row in body.items():
        if len(row) < width or any(row[len(header) :]):
            raise ValueError(
                f"Row {number} has {len(row)} cells, but the header has {width}. "
                f"Look for a stray or missing {separator!r}; a number that contains one needs quotes."
            )
    return Sheet(header, {number: (row + [""] * len(header))[: len(header)] for number, row in body.items()}, separator)


def _text(path: Path, encoding: str | None) -> str:
    with path.open("rb") as file:
        raw = b"" if path.stat().st_size > LARGEST else file.read(LARGEST + 1)
    if max(path.stat().st_size, len(raw)) > LARGEST:
        raise ValueError(f"The file is over the limit of {LARGEST // 10**6} MB. Keep only the series that you need.")
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"<stata_dta>")):
        raise ValueError("This is an Excel or Stata file, not text. Save it as CSV.")
    encoding = encoding or next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if not encoding and raw[:400].count(0) > len(raw[:400]) / 4:  # UTF-16 without a mark
        encoding = "utf-16-be" if raw[:400:2].count(0) > raw[1:400:2].count(0) else "utf-16-le"
    for attempt in [encoding] if encoding else ["utf-8", "cp1252", "latin-1"]:
        try:
            return raw.decode(attempt).lstrip("\ufeff").rstrip("\x1a\x00")
        except (UnicodeDecodeError, LookupError):
            continue
    raise ValueError(f"The file is not text in the encoding {encoding!r}. Save it as UTF-8.")


def _split(text: str, separator: str) -> Rows:
    reader, rows = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True), {}
    try:
        for row in reader:
            if any(row := [re.sub(r"\s+", " ", cell).strip(" \u200b") for cell in row]):
                rows[reader.line_num] = row
    except csv.Error:
        raise ValueError(f"Row {max(rows, default=0) + 1} cannot be read as CSV. Look for an unclosed quote.") from None
    return rows


def _fit(rows: list[list[str]]) -> tuple[bool, int]:
    """Rate a split: it should leave dates or years in cells of their own, under a header of the same width."""
    dated = [row for row in rows if len(row) > 1 and any(re.fullmatch(r"\d{4}", cell) or is_date(cell) for cell in row)]
    above = rows[: rows.index(dated[0])] if dated else []
    return any(len(row) == len(dated[0]) for row in above), len(dated)


def is_date(cell: str) -> bool:
    return not re.search(r"[;\t|]", cell) and bool(dates.readings(cell))


def _is_data(row: list[str]) -> bool:
    if len(row) > 1 and is_date(row[0]):
        return True
    values = (cell for cell in row if cells.is_number(cell) or is_date(cell))
    return next(values, None) is not None and (next(values, None) is not None or any(cell == ":" for cell in row))
