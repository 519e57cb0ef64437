"""Dates, times and durations: their spellings, their order and their arithmetic."""

from __future__ import annotations

import datetime
import re
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from asp_quads.model.datatypes import DATE, DAY, MONTH, TIME, YEAR, ZONE, days_in_month
from asp_quads.sparql.functions import numbers
from asp_quads.sparql.functions.errors import NoValue

Seconds = int | Fraction

_DAY = 86_400
_DAYS_IN_400_YEARS = 146_097
_WIDEST_ZONE = 14 * 3600
_FORMS = {
    "dateTime": (f"{DATE}T{TIME}", "{year}-{month}-{day}T{time}"),
    "date": (DATE, "{year}-{month}-{day}"),
    "time": (TIME, "{time}"),
    "gYearMonth": (f"{YEAR}-{MONTH}", "{year}-{month}"),
    "gYear": (YEAR, "{year}"),
    "gMonthDay": (f"--{MONTH}-{DAY}", "--{month}-{day}"),
    "gMonth": (f"--{MONTH}", "--{month}"),
    "gDay": (f"---{DAY}", "---{day}"),
}
_PARTS = ("year", "month", "day", "time")
MOMENTS = tuple(_FORMS)
DURATIONS = ("duration", "yearMonthDuration", "dayTimeDuration")
_LONGEST_SPELLING = 10_000
"""XSD lets precision be limited, and exact fractions take quadratic time."""
_DURATION = (
    r"(-?)P(?=.)(?:([0-9]+)Y)?(?:([0-9]+)M)?(?:([0-9]+)D)?"
    r"(?:T(?=.)(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9]+(?:\.[0-9]*)?|\.[0-9]+)S)?)?"
)
# XSD orders two durations if they give the same order from each of these months.
_TRIAL_MONTHS = ((1696, 9), (1697, 2), (1903, 3), (1903, 7))


class Moment(NamedTuple):
    """What its kind leaves out is that of 1972-01-01T00:00:00, which is in a leap year."""

    kind: str
    year: int = 1972
    month: int = 1
    day: int = 1
    time: Seconds = 0
    zone: int | None = None
    """Seconds ahead of UTC."""

    @property
    def instant(self) -> Seconds:
        """Its place on the time line, taking a missing zone as UTC."""
        cycles, year = divmod(self.year, 400)
        days = datetime.date(400 + year, self.month, self.day).toordinal()
        return (days + cycles * _DAYS_IN_400_YEARS) * _DAY + self.time - (self.zone or 0)

    def has(self, part: str) -> bool:
        return "{" + part in _FORMS[self.kind][1]


class Duration(NamedTuple):
    kind: str
    months: int
    seconds: Seconds


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    return re.compile(_FORMS[kind][0] + ZONE)


def parse_moment(kind: str, spelling: str) -> Moment | None:
    match = _pattern(kind).fullmatch(spelling)
    if not match or len(spelling) > _LONGEST_SPELLING:
        return None
    parts = match.groupdict()
    year, month, day = int(parts.get("year", 1972)), int(parts.get("month", 1)), parts.get("day", 1)
    if not 1 <= int(day) <= 28 and not 1 <= int(day) <= days_in_month(year, month):
        return None
    clock, zone = parts.get("time"), parts["zone"]
    time = int(clock[:2]) * 3600 + int(clock[3:5]) * 60 + _seconds(clock[6:]) if clock else 0
    offset = None if zone is None else 0
    if zone and zone != "Z":
        offset = (int(zone[1:3]) * 3600 + int(zone[4:]) * 60) * (-1 if zone[0] == "-" else 1)
    moment = Moment(kind, year, month, int(day), time, offset)
    return _later(moment, 0, 0) if time == _DAY else moment


def parse_duration(kind: str, spelling: str) -> Duration | None:
    match = re.fullmatch(_DURATION, spelling)
    if not match or len(spelling) > _LONGEST_SPELLING:
        return None
    sign, *parts = match.groups()
    if any(parts[2:] if kind == DURATIONS[1] else parts[:2] if kind == DURATIONS[2] else ()):
        return None
    years, months, days, hours, minutes, seconds = (_seconds(part or "0") for part in parts)
    duration = Duration(kind, int(years * 12 + months), days * _DAY + hours * 3600 + minutes * 60)
    duration = duration._replace(seconds=duration.seconds + seconds)
    return negative(duration) if sign else duration


def _seconds(spelling: str) -> Seconds:
    return int(spelling) if len(spelling) < 20 and "." not in spelling else _exact(spelling)


def _exact(spelling: str) -> Seconds:
    fraction = Fraction(Decimal(spelling))
    return fraction.numerator if fraction.denominator == 1 else fraction


def as_decimal(seconds: Seconds) -> Decimal:
    places = (seconds.denominator - 1).bit_length()
    return Decimal(int(seconds * 10**places)).scaleb(-places, numbers.EXACT)


def spell_moment(moment: Moment) -> str:
    minutes, seconds = divmod(moment.time, 60)
    padding = "0" if seconds < 10 else ""
    return _FORMS[moment.kind][1].format(
        year="-" * (moment.year < 0) + numbers.spell(abs(moment.year)).zfill(4),
        month=f"{moment.month:02}",
        day=f"{moment.day:02}",
        time=f"{minutes // 60:02}:{minutes % 60:02}:{padding}{numbers.spell(as_decimal(seconds))}",
    ) + spell_zone(moment.zone)


def spell_zone(zone: int | None) -> str:
    if not zone:
        return "" if zone is None else "Z"
    return f"{'-' if zone < 0 else '+'}{abs(zone) // 3600:02}:{abs(zone) // 60 % 60:02}"


def spell_duration(duration: Duration) -> str:
    def spelled(units: str, *amounts: Seconds) -> str:
        pairs = zip(amounts, units, strict=True)
        return "".join(numbers.spell(as_decimal(n)) + unit for n, unit in pairs if n)

    is_negative = duration.months < 0 or duration.seconds < 0
    _, months, seconds = negative(duration) if is_negative else duration
    days, time = divmod(seconds, _DAY)
    date = spelled("YMD", *divmod(months, 12), days)
    clock = spelled("HMS", time // 3600, time // 60 % 60, time % 60)
    if not date and not clock:
        return "P0M" if duration.kind == DURATIONS[1] else "PT0S"
    return f"{'-' * is_negative}P{date}{'T' if clock else ''}{clock}"


def moment_as(kind: str, moment: Moment) -> Moment:
    """Cast, keeping the parts that the kind has. Only a dateTime's time can be made up."""
    wanted = ("year", "month", "day") if kind == "dateTime" else _PARTS
    if any(Moment(kind).has(part) and not moment.has(part) for part in wanted):
        raise NoValue
    return _only_parts_of(kind, moment)


def _only_parts_of(kind: str, moment: Moment) -> Moment:
    empty = Moment(kind, zone=moment.zone)
    return empty._replace(**{part: getattr(moment, part) for part in _PARTS if empty.has(part)})


def duration_as(kind: str, duration: Duration) -> Duration:
    months = 0 if kind == DURATIONS[2] else duration.months
    return Duration(kind, months, 0 if kind == DURATIONS[1] else duration.seconds)


def _later(moment: Moment, months: int, seconds: Seconds) -> Moment:
    year, month = divmod(moment.year * 12 + moment.month - 1 + months, 12)
    day = min(moment.day, days_in_month(year, month + 1))
    local = Moment(moment.kind, year, month + 1, day, moment.time).instant + seconds
    days, time = divmod(local, _DAY)
    cycles, rest = divmod(days - 1, _DAYS_IN_400_YEARS)
    date = datetime.date.fromordinal(rest + 1)
    year = date.year + (cycles - 1) * 400
    moved = Moment(moment.kind, year, date.month, date.day, time, moment.zone)
    return _only_parts_of(moment.kind, moved)


def negative(duration: Duration) -> Duration:
    return Duration(duration.kind, -duration.months, -duration.seconds)


def add(left: object, right: object) -> Moment | Duration:
    if isinstance(left, Duration) and isinstance(right, Moment):
        left, right = right, left
    if not isinstance(right, Duration):
        raise NoValue
    if isinstance(left, Moment) and left.kind in MOMENTS[:3]:
        if left.kind == "time" and right.kind == DURATIONS[1]:
            raise NoValue
        return _later(left, right.months, right.seconds)
    if not isinstance(left, Duration):
        raise NoValue
    months, seconds = left.months + right.months, left.seconds + right.seconds
    if months * seconds < 0:
        raise NoValue
    return Duration(left.kind if left.kind == right.kind else "duration", months, seconds)


def subtract(left: object, right: object) -> Moment | Duration:
    if isinstance(right, Duration):
        return add(left, negative(right))
    if isinstance(left, Moment) and isinstance(right, Moment) and left.kind == right.kind:
        if left.kind not in MOMENTS[:3]:
            raise NoValue
        return Duration(DURATIONS[2], 0, left.instant - right.instant)
    raise NoValue


def adjust(moment: object, zone: object) -> Moment:
    """The same instant in another zone. A moment without a zone is given this one."""
    if not isinstance(moment, Moment) or not isinstance(zone, Duration):
        raise NoValue
    if zone.months or zone.seconds % 60 or not -_WIDEST_ZONE <= zone.seconds <= _WIDEST_ZONE:
        raise NoValue
    if moment.zone is not None:
        moment = _later(moment, 0, zone.seconds - moment.zone)
    return moment._replace(zone=int(zone.seconds))


def moment_difference(left: Moment, right: Moment) -> Seconds:
    """A number whose sign orders the two.

    XPath gives a dateTime without a zone the implicit one. For the other kinds, which SPARQL
    leaves open, the order is XSD's: there is none where a missing zone could change it.
    """
    if left.kind != right.kind:
        raise NoValue
    difference = left.instant - right.instant
    is_mixed = (left.zone is None) != (right.zone is None)
    if is_mixed and left.kind != "dateTime" and -_WIDEST_ZONE <= difference <= _WIDEST_ZONE:
        raise NoValue
    return difference


def duration_difference(left: Duration, right: Duration) -> Seconds:
    """A number whose sign orders the two. A month and thirty days have no order."""
    if left.months == right.months:
        return left.seconds - right.seconds
    differences = [length(left, *start) - length(right, *start) for start in _TRIAL_MONTHS]
    if min(differences) <= 0 <= max(differences):
        raise NoValue
    return differences[0]


def length(duration: Duration, year: int = 1696, month: int = 9) -> Seconds:
    """How long the duration is from the start of a month."""
    start = Moment("dateTime", year, month)
    return _later(start, duration.months, duration.seconds).instant - start.instant


def now() -> Moment:
    clock = datetime.datetime.now(datetime.timezone.utc)
    time = clock.hour * 3600 + clock.minute * 60 + clock.second + Fraction(clock.microsecond, 10**6)
    return Moment("dateTime", clock.year, clock.month, clock.day, time, 0)
