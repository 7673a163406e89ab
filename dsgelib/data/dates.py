"""Dates as statistical offices, Stata and spreadsheets write them."""

import datetime
import re
import unicodedata

Readings = dict[str, int]  # months since year 0, for each way in which a cell can be read

_MONTHS = (  # how the names begin in English, German, French, Spanish, Italian, Portuguese and Dutch
    "jan|ene|gen",
    "feb|fev",
    "mar|maa|mrz|mrt",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)
_QUARTER = r"(?:q|t|k|kw|qtr|quarter|quartal|trim|trimestre)"
_TIME = r"[ t]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|utc|[+-]\d\d:?\d\d)?$"
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)


def readings(cell: str) -> Readings:
    """Return every month that a cell could mean. A quarter is given by its first month."""
    text = re.sub(_TIME, "", unicodedata.normalize("NFKD", cell).encode("ascii", "ignore").decode().lower())
    if len(text) > 40:
        return {}
    if fraction := re.fullmatch(r"(\d{4})[.,](0|00|25|5|50|75)0*", text):
        return {"fraction": int(fraction[1]) * 12 + round(12 * float("0." + fraction[2]))} | _numbered(text)
    if re.fullmatch(r"\d{5}", text):
        day = _EXCEL_DAY_ZERO + datetime.timedelta(int(text))
        return _month("day number", str(day.year), day.month)
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        text = "-".join(compact.groups())
    return _numbered(re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bde\b", "", text))


def _numbered(text: str) -> Readings:
    parts = re.findall(r"\d+|[a-z]+", text)
    numbers, words = [part for part in parts if part.isdigit()], [part for part in parts if not part.isdigit()]
    if len(words) > 1 or not numbers or text.startswith("-"):
        return {}
    word, year_first = "".join(words), len(numbers[0]) == 4
    if len(numbers) == 2 and re.fullmatch(_QUARTER, word):
        quarter, year = sorted(numbers, key=len)
        return _month("quarter", year, 3 * int(quarter) - 2)
    if len(numbers) == 2 and word in ("", "m"):
        year, part = numbers if year_first else numbers[::-1]
        if len(year) != 4:
            return {}
        as_quarter = _month("quarter number", year, 3 * int(part) - 2) if not word and len(part) == 1 else {}
        return as_quarter | _month("month number", year, int(part))
    if len(numbers) == 3 and not word:
        a, b, c = numbers
        orders = {"year-month-day": (a, b, c), "day/month/year": (c, b, a), "month/day/year": (c, a, b)}
        found = (_month(order, year, int(month), day) for order, (year, month, day) in orders.items())
        return {order: month for one in found for order, month in one.items()}
    named = [n for n, names in enumerate(_MONTHS, start=1) if re.match(names, word)]
    if named and len(numbers) <= 2:
        year, *day = numbers if year_first else numbers[::-1]
        return _month("month name", year, named[0], *day)
    return {}


def _month(way: str, year: str, month: int, day: str = "1") -> Readings:
    if len(year) not in (2, 4) or len(day) > 2:
        return {}
    # A two-digit year is the latest that is not in the future.
    this_year = datetime.date.today().year
    full = int(year) if len(year) == 4 else this_year - (this_year - int(year)) % 100
    try:
        datetime.date(full, month, int(day))
    except (ValueError, OverflowError):
        return {}
    return {way: 12 * full + month - 1} if 1000 < full < 2500 else {}


def months(cells: dict[int, str]) -> list[int]:
    """Read a column of dates, by row, in the one way that suits all of it."""
    each = {row: readings(cell) for row, cell in cells.items()}
    for row, found in each.items():
        if not found:
            raise ValueError(f"Row {row}: {cells[row]!r} is not a date. Write it like 1979Q3 or 1979-07-01.")
    # A cell that can be read in only one month needs no agreement with the others.
    ways = {way for found in each.values() for way in found}
    columns = {
        way: [found.get(way, next(iter(found.values()))) for found in each.values()]
        for way in sorted(ways)
        if all(way in found or len(set(found.values())) == 1 and not _rivals(way, found) for found in each.values())
    }
    if not columns:
        first, *others = each
        row = next((row for row in others if not each[row].keys() & each[first].keys()), others[-1])
        raise ValueError(
            f"Row {row}: {cells[row]!r} is not written like the dates before it. Use one order throughout."
        )

    def irregularity(column: list[int]) -> tuple[int, int]:
        steps = [abs(later - earlier) for earlier, later in zip(column, column[1:], strict=False)]
        return len(column) - len(set(column)), len(steps) - max(steps.count(1), steps.count(3))

    best = min(map(irregularity, columns.values()))
    (way, column), *rivals = ((way, column) for way, column in columns.items() if irregularity(column) == best)
    for other_way, other in rivals:
        for row, one, another in zip(cells, column, other, strict=True):
            if one != another:
                raise ValueError(
                    f"Row {row}: {cells[row]!r} is ambiguous: it could be {way} or {other_way}. "
                    "Write the dates like 1979Q3 or 1979-07-01."
                )
    return column


def _rivals(way: str, found: Readings) -> bool:
    """Say whether a cell contradicts a way of reading, as 31/03/1990 does month/day/year."""
    return "/" in way and any("/" in other for other in found)
