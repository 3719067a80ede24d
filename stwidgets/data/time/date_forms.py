"""The ways in which dates are written, as patterns over text in lower case."""

import re
import unicodedata
from collections.abc import Sequence

from stwidgets.data.time.months import is_month

Parts = dict[str, str]

OFFSET = r" ?(?:z|utc|gmt|(?:utc|gmt)?[+\-][0-9]{2}(?::?[0-9]{2})?)"
ISO = rf"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}(?:[t ][0-9]{{2}}:[0-9]{{2}}(?::[0-9.]+)?(?:{OFFSET})?)?"

_MONTH = r"[^\W\d_]{3,}"  # Any word. `parts_of` sees whether it is one.
_HALF = r" ?[ap]\.? ?m\.?"
_TIME = rf"(?P<clock>[0-9]{{1,2}}(?::[0-9:.]+(?:{_HALF})?|{_HALF})(?:{OFFSET})?)"
_CLOCK = rf"(?:(?:[t:]|,? +(?:at )?){_TIME})?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DAY, _YEAR = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?", r"(?P<year>[0-9]{4}|[0-9]{2})"
_COMPACT = r"(?P<year>(?:1[6-9]|2[01])[0-9]{2})(?P<month>0[1-9]|1[0-2])(?P<day>0[1-9]|[12][0-9]|3[01])"
_DIGITS = rf"(?P<digits>(?:[01][0-9]|2[0-3])(?:[0-5][0-9]){{0,2}})(?P<zone>{OFFSET})?"

COMPACT_STAMP = re.compile(rf"{_COMPACT}{_DIGITS}")
DAYS = [
    re.compile(form)
    for form in (
        rf"(?P<year>[0-9]{{4}})[/.\-_] ?(?P<month>[0-9]{{1,2}})[/.\-_] ?{_DAY}{_CLOCK}",
        rf"(?P<first>[0-9]{{1,2}})[/.\-] ?(?P<second>[0-9]{{1,2}})[/.\-] ?{_YEAR}{_CLOCK}",
        rf"{_WEEKDAY}{_DAY}\.?[ /\-]?(?P<month>{_MONTH})\.?,?[ /\-]?{_YEAR}{_CLOCK}",
        rf"{_WEEKDAY}(?P<month>{_MONTH})\.?[ /\-]{_DAY}(?:,? |[/\-,]){_YEAR}{_CLOCK}",
        rf"{_WEEKDAY}(?P<month>{_MONTH}) +{_DAY} {_TIME} (?P<year>[0-9]{{4}})",  # C's, and Twitter's.
        rf"(?P<year>[0-9]{{4}})\.?[ /\-](?P<month>{_MONTH})\.?[ /\-]{_DAY}\.?{_CLOCK}",
        rf"{_COMPACT}[t _]{_DIGITS}",
        rf"{_COMPACT}[t ]{_TIME}",
    )
]
PERIODS = [
    re.compile(form)
    for form in (
        r"(?P<year>[0-9]{4})(?: \[yr[0-9]{4}\])?",  # The World Bank's DataBank repeats the year.
        r"(?P<year>(?:1[6-9]|2[01])[0-9]{2})(?P<month>[01][0-9])(?P<day>[0-3][0-9])",
        rf"(?P<year>[0-9]{{4}})(?:[/\-m ]|-m|\. )(?P<month>0?[1-9]|1[0-2]|{_MONTH})\.?",
        rf"(?P<month>0?[1-9]|1[0-2]|{_MONTH})(?:(?<![0-9])\.)?[/\- ,]+(?P<year>[0-9]{{4}})",
        rf"(?P<month>{_MONTH})-(?P<year>[0-9]{{2}})",  # Excel's mmm-yy.
        r"(?P<year>[0-9]{4})[ \-]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[ /\-]?(?P<year>[0-9]{4})",
        r"w(?:eek)? ?(?P<week>[0-9]{1,2})[ ,/\-]+(?P<year>[0-9]{4})",
        r"(?P<year>[0-9]{4})[ \-]?w(?:eek )?(?P<week>[0-9]{1,2})(?:-(?P<weekday>[1-7]))?",
    )
]
NUMBERED_WEEK = re.compile(r"(?P<year>(?:19|20)[0-9]{2})[\-/ ]?(?P<week>[0-5][0-9])")

# The year before each era's first.
_ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911, "民国": 1911}
_ERA_YEAR = re.compile(rf"({'|'.join(_ERAS)}) ?(元|[0-9]{{1,3}})")
_EAST_ASIAN = re.compile(
    r"(?P<year>[0-9]{4}) ?[年년](?:度)?(?: ?(?P<month>[0-9]{1,2}) ?[月월](?: ?(?P<day>[0-9]{1,2}) ?[日일号])?)?"
    r"(?: ?\(.\))?(?P<rest>.*)"
)
_EAST_ASIAN_CLOCK = re.compile(r"([0-9]{1,2}) ?[時时点시](?: ?([0-9]{1,2}) ?[分분])?")
_EAST_ASIAN_PERIOD = re.compile(r"第?([0-9]{1,2}) ?(?:(週|周|주)|四半期|季度|분기)")
_FILLERS = re.compile(r"(?<=\w) (?:del?|of)(?= \w)|(?<=[0-9]{4}) ?(?:г|р|r|года|року)\.?$")


def parts_of(text: str, forms: Sequence[re.Pattern[str]]) -> Parts:
    """By the first of these forms that fits; empty if none does."""
    text = _in_western_form(text.strip().lower())
    for form in forms:
        if match := form.fullmatch(text):
            parts = {name: value for name, value in match.groupdict().items() if value}
            if parts.get("month", "1").isdecimal() or is_month(parts["month"]):
                return parts
    return {}


def is_day(text: str) -> bool:
    return bool(parts_of(text, DAYS))


def is_date(text: str) -> bool:
    """Whether the text names a day, or a week, month, quarter or year."""
    return bool(parts_of(text, (*PERIODS, *DAYS)))


def _in_western_form(text: str) -> str:
    """令和2年1月6日 becomes 2020-1-6, and "6 de enero de 2020" loses its "de"."""
    if not text.isascii():
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), unicodedata.normalize("NFKC", text))
        text = _ERA_YEAR.sub(lambda era: str(_ERAS[era[1]] + int(era[2].replace("元", "1"))), text)
        if found := _EAST_ASIAN.fullmatch(text):
            rest = _EAST_ASIAN_CLOCK.sub(lambda time: f"{time[1]}:{int(time[2] or 0):02}", found["rest"])
            rest = _EAST_ASIAN_PERIOD.sub(lambda period: f"{'w' if period[2] else 'q'}{period[1]}", rest)
            return f"{'-'.join(filter(None, found.group('year', 'month', 'day')))} {rest.strip()}".strip()
    return _FILLERS.sub("", text) if " " in text else text
