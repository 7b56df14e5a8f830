"""Dates and times of day, as seconds on one clock. Day and month are never guessed."""

import math
import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from designopt.errors import quoted
from designopt.readers.headings import tidy
from designopt.readers.sheet import Cell, text_of
from designopt.readers.source import Order
from designopt.readers.table import Column, Table

DAY = 86400
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:n]: i for i, name in enumerate(_MONTHS.split(), 1) for n in (3, 4, 9)}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NUMERIC = re.compile(r"([0-9]{1,2})([-/. ]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})\.?")
_YEAR_FIRST = re.compile(r"([0-9]{4})(?:[-/.]([0-9]{1,2})(?:[-/.]([0-9]{1,2}))?|([0-9]{2})([0-9]{2}))")
_SERIAL = re.compile(r"[1-7][0-9]{4}(?:[.,][0-9]{1,20})?")
_CLOCK = re.compile(
    r"([0-9]{1,2})(?:[:.h]([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]{1,9})?))?)? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|[a-z]{2,3}t)?(?:([-+])([0-9]{2}):?([0-9]{2})?)?"
)
_CLOCK_START = re.compile(r"[ T_](?=[0-9]{1,2}(?::| ?[aApP]\.?[mM]))")
_RANGE = re.compile(r"([0-9]{1,2}:[0-9]{2}) ?[-–] ?([0-9]{1,2}:[0-9]{2})")
_MONTH_AND_YEAR = re.compile(r"([a-z]{3,9})[- ]([0-9]{2})")
_MONTH_FIRST = re.compile(r"([0-9]{1,2})[-/]([0-9]{4})")
_RUN_TOGETHER = re.compile(r"((?:19|20)[0-9]{6})[T ]?([0-2][0-9])([0-5][0-9])([0-5][0-9])?")
_FRACTION = re.compile(r"0[.,][0-9]{1,20}")
# A workbook stores 24:00 as one day, which is the first date of its calendar.
_WHOLE_DAY = {day + clock for day in ("1899-12-31", "1900-01-01", "1904-01-02") for clock in ("", "T00:00:00")}
_DATE_FIX = "write a date like 2024-01-31, or with its time like 2024-01-31 13:00"


def shown(seconds: float) -> str:
    """A time [s] from `read_times` as an ISO date, with hours and minutes unless it is midnight."""
    day, within = divmod(round(seconds), DAY)
    return date.fromordinal(day).isoformat() + (f" {within // 3600:02}:{within // 60 % 60:02}" if within else "")


def is_date(cell: Cell) -> bool:
    """Whether this is a date and could not be a number."""
    if not isinstance(cell, str):
        return isinstance(cell, date)
    day = _parts(cell)[0].strip()
    return bool(_NUMERIC.fullmatch(day)) or (not re.fullmatch("[0-9.,]*", day) and not math.isnan(_day(day, None)))


def read_times(table: Table, dates: Column, clock: Column | None, order: Order | None) -> list[float]:
    """Each row's time [s] since the calendar began. A bad cell becomes one of the table's faults."""
    times, has_hours, ends_at_24 = _stored_times(dates) or _written_times(table, dates, order)
    # A spreadsheet writes midnight after a date that has no time; any other time makes a column of times spare.
    if clock and not has_hours:
        of_day = _times_of_day(table, clock)
        _close_days(times, of_day)
        table.hours_end_at_24 = DAY in of_day
        return [day + within for day, within in zip(times, of_day, strict=True)]
    table.hours_end_at_24 = ends_at_24
    return times


class _Times(NamedTuple):
    """What a column of dates gives."""

    times: list[float]  # s since the calendar began
    has_hours: bool
    ends_at_24: bool = False


def _stored_times(dates: Column) -> _Times | None:
    """A workbook's own dates, which need no parsing; None if any cell is something else."""
    stored = [cell for cell in dates.cells if isinstance(cell, date) and 1900 < cell.year < 2200]
    if len(stored) < len(dates.cells):
        return None
    hours = [
        3600 * cell.hour + 60 * cell.minute + round(cell.second + cell.microsecond / 1e6)
        if isinstance(cell, datetime)
        else 0
        for cell in stored
    ]
    return _Times([float(cell.toordinal() * DAY + hour) for cell, hour in zip(stored, hours, strict=True)], any(hours))


def _written_times(table: Table, dates: Column, order: Order | None) -> _Times:
    day_texts, hour_texts, pairs = _split_all(dates.cells)
    days = _days(table, dates, day_texts, order)
    clocks = {hour: _seconds(start) if hour else 0.0 for hour, start in _starts_of_ranges(hour_texts).items()}
    of_day, of_hour = list(days.values()), list(clocks.values())
    times = [of_day[day] + of_hour[hour] for day, hour in zip(*pairs, strict=True)]
    if math.isnan(sum(times)):
        for row, cell, moment in zip(table.rows, dates.cells, times, strict=True):
            if math.isnan(moment):
                fix = 'if it is elapsed time, add time_unit = "h" or the like' if _is_number(cell) else _DATE_FIX
                table.fault(f"{quoted(text_of(cell))} is not a date; {fix}", row, dates)
    has_hours = any(clocks.values()) or any(day % DAY for day in days.values())
    return _Times(times, has_hours, DAY in clocks.values())


def _split_all(cells: list[Cell]) -> tuple[list[str], list[str], tuple[list[int], list[int]]]:
    """The distinct dates and times of day, which are few, and each cell's index in both lists."""
    days: dict[str, int] = {}
    hours: dict[str, int] = {}
    day_of, hour_of = [], []
    last, day_at, hour_at = None, 0, 0
    for cell in cells:
        if cell != last:
            last = cell
            day, hour = _parts(cell) if isinstance(cell, str) else _stored(cell)
            day_at, hour_at = days.setdefault(day, len(days)), hours.setdefault(hour, len(hours))
        day_of.append(day_at)
        hour_of.append(hour_at)
    return list(days), list(hours), (day_of, hour_of)


def _close_days(days: list[float], hours: list[float]) -> None:
    """A 0:00 after the late evening of the same date is that day's 24:00, as a spreadsheet writes it to CSV."""
    for at in range(1, len(hours)):
        if hours[at] == 0 and days[at] == days[at - 1] and hours[at - 1] >= DAY * 5 / 6:
            hours[at] = DAY


def _times_of_day(table: Table, column: Column) -> list[float]:
    # Among a spreadsheet's fractions of a day, 1 is the day's end and not one o'clock.
    in_fractions = any(_FRACTION.fullmatch(text_of(cell)) for cell in column.cells[:30])
    distinct = list(dict.fromkeys(column.cells))
    starts = _starts_of_ranges([cell for cell in distinct if isinstance(cell, str)])
    seconds = {
        cell: DAY if in_fractions and text_of(cell) == "1" else time_of_day(starts.get(str(cell), cell))
        for cell in distinct
    }
    if math.isnan(sum(seconds.values())):
        for row, cell in zip(table.rows, column.cells, strict=True):
            if math.isnan(seconds[cell]):
                fix = "write it like 13:00 or 1:00 PM"
                table.fault(f"{quoted(text_of(cell))} is not a time of day; {fix}", row, column)
    return [seconds[cell] for cell in column.cells]


def _starts_of_ranges(texts: list[str]) -> dict[str, str]:
    """By each time, itself; or its start if they are like 13:00-14:00. Offsets from UTC would be two at most."""
    ranges = {text: found for text in texts if (found := _RANGE.fullmatch(text.strip()))}
    are_ranges = len({found[2] for found in ranges.values()}) > 2
    return {text: ranges[text][1] if are_ranges and text in ranges else text for text in texts}


def _days(table: Table, column: Column, texts: list[str], order: Order | None) -> dict[str, float]:
    """By each distinct date, in the order of the rows, its time [s] since the calendar began, or NaN."""
    months = [found for text in texts if (found := _MONTH_AND_YEAR.fullmatch(text.strip().lower()))]
    # A spreadsheet shows a month as Jan-23. Were 23 a day, the next date would be of the same month.
    if len(months) == len(texts) > 2 and all(one[1] != after[1] for one, after in pairwise(months)):
        return {text: _day(f"1 {found[1]} {found[2]}", None) for text, found in zip(texts, months, strict=True)}
    order = _order(table, column, texts, order)
    return {text: _day(text, order) for text in texts}


def _is_number(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[0-9]+(?:[.,][0-9]+)?", text_of(cell)))


def _parts(text: str) -> tuple[str, str]:
    found = _CLOCK_START.search(text)
    if found:
        return text[: found.start()], text[found.end() :]
    found = _RUN_TOGETHER.fullmatch(text)
    return (found[1], f"{found[2]}:{found[3]}:{found[4] or '00'}") if found else (text, "")


def _stored(cell: Cell) -> tuple[str, str]:
    if isinstance(cell, datetime):
        day, _, within = cell.isoformat().partition("T")
        return day, within
    return text_of(cell), ""


def _order(table: Table, column: Column, texts: list[str], given: Order | None) -> Order | None:
    numeric = [found for text in texts if re.search(r"\d\W+\d", text) and (found := _NUMERIC.fullmatch(_plain(text)))]
    if not numeric:
        return given
    _refuse_altered(table, column, numeric)
    proofs: dict[Order, str] = {}
    for found in numeric:
        if (int(found[1]) > 12) != (int(found[3]) > 12):
            proofs.setdefault("day_first" if int(found[1]) > 12 else "month_first", quoted(found[0]))
    if len(proofs) > 1:
        message = f"{proofs['day_first']} has its day first and {proofs['month_first']} its month; write all in one way"
        raise table.refusal(message, column=column)
    stated = given or _order_in_heading(column)
    if proofs and stated and stated not in proofs:
        source = f'dates = "{given}"' if given else "the heading"
        raise table.refusal(f"{source} does not fit the date {proofs.popitem()[1]}; correct one of them", column=column)
    if not (stated or proofs) and any(int(found[1]) != int(found[3]) for found in numeric):
        doubtful = next(found[0] for found in numeric if int(found[1]) != int(found[3]))
        fix = 'add dates = "day_first" or dates = "month_first" beside data, or write dates like 2024-01-31'
        raise table.refusal(f"{quoted(doubtful)} may have its day or its month first; {fix}", column=column)
    return stated or next(iter(proofs), "day_first")


def _order_in_heading(column: Column) -> Order | None:
    found = re.search(r"\b(?:([djt])\1?[-/.]mm?|mm?[-/.]dd?)[-/.]", f"{column.heading} {column.unit}".lower())
    return None if not found else "day_first" if found[1] else "month_first"


def _refuse_altered(table: Table, column: Column, numeric: list[re.Match[str]]) -> None:
    stored = [cell for cell in column.cells if isinstance(cell, date)]
    if stored and all(cell.day <= 12 for cell in stored):
        message = (
            f"some dates are text, like {quoted(numeric[0][0])}, and those that are not all fall on days 1 to 12, so "
            "the spreadsheet may have swapped their day and month; use the original export"
        )
        raise table.refusal(message, column=column)
    firsts, seconds, years = ({found[part] for found in numeric} for part in (1, 3, 4))
    if len(numeric[0][4]) == 2 and len(years) > max(len(firsts), 1) and len(years) >= min(len(seconds), 12) + 1:
        message = f"{quoted(numeric[0][0])} may have its year first or last; write the year with four digits"
        raise table.refusal(message, column=column)


def _plain(text: str) -> str:
    return _WEEKDAY.sub("", tidy(text).lower()).strip(",")


def _day(text: str, order: Order | None) -> float:
    """Seconds since the calendar began, or NaN."""
    text = _plain(text)
    if _SERIAL.fullmatch(text):
        return float(round((_SPREADSHEET_EPOCH + float(text.replace(",", "."))) * DAY))
    try:
        year, month, day = _calendar(text, order)
        year += 0 if year >= 100 else 2000 if year < 69 else 1900
        return float(date(year, month, day).toordinal() * DAY) if 1900 < year < 2200 else math.nan
    except ValueError:
        return math.nan


def _calendar(text: str, order: Order | None) -> tuple[int, int, int]:
    if found := _YEAR_FIRST.fullmatch(text):
        return int(found[1]), int(found[2] or found[4]), int(found[3] or found[5] or 1)
    if found := _MONTH_FIRST.fullmatch(text):
        return int(found[2]), int(found[1]), 1
    if order and (found := _NUMERIC.fullmatch(text)):
        day, month = (found[1], found[3]) if order == "day_first" else (found[3], found[1])
        return int(found[4]), int(month), int(day)
    (name,) = re.findall("[a-z]+", re.sub(r"(?<=[0-9])(?:st|nd|rd|th)\b", "", text))
    numbers = re.findall("[0-9]+", text)
    if len(numbers) == 1 and len(numbers[0]) == 4:
        numbers.append("1")
    day, year = numbers[::-1] if numbers and len(numbers[0]) == 4 else numbers
    if len(day) > 2 or len(year) not in (2, 4):
        raise ValueError(text)
    return int(year), _MONTH_NUMBERS.get(name, 0), int(day)


@lru_cache(maxsize=2048)
def time_of_day(cell: Cell) -> float:
    """The seconds since midnight, up to a whole day for 24:00; NaN if the cell is no time of day."""
    if isinstance(cell, date) and cell.isoformat() in _WHOLE_DAY:
        return DAY
    if isinstance(cell, timedelta):
        return cell.total_seconds() if timedelta(0) <= cell <= timedelta(1) else math.nan
    if isinstance(cell, datetime | time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second
    text = text_of(cell)
    if _FRACTION.fullmatch(text):
        return float(round(float(text.replace(",", ".")) * DAY))  # a spreadsheet's fraction of a day
    return _seconds(f"{text[:-2]}:{text[-2:]}" if re.fullmatch("[0-9]{3,4}", text) else text)


def _seconds(text: str) -> float:
    """Since midnight, in UTC where the text gives its offset; NaN if it is no time of day."""
    if not (found := _CLOCK.fullmatch(tidy(text).lower())):
        return math.nan
    hour, minute, second = int(found[1]), int(found[2] or 0), round(float((found[3] or "0").replace(",", ".")))
    if found[4]:
        if hour > 12:
            return math.nan
        hour = hour % 12 + 12 * (found[4] == "p")
    seconds = 3600 * hour + 60 * minute + second
    offset = 3600 * int(found[6] or 0) + 60 * int(found[7] or 0)
    return seconds + (offset if found[5] == "-" else -offset) if seconds <= DAY else math.nan
