"""The ways in which dates are written, as patterns over text in lower case."""

import re

# In English, French, German, Spanish, Italian, Portuguese and Dutch.
_MONTH_NAMES = (
    "january jan janvier janv januar jänner enero ene gennaio janeiro januari",
    "february feb février févr februar febrero febbraio fevereiro fev februari",
    "march mar mars märz mär mrz marzo março maart mrt",
    "april apr avril avr abril abr aprile",
    "may mai mayo maggio maio mei",
    "june jun juin juni junio giugno junho",
    "july jul juillet juil juli julio luglio julho",
    "august aug août agosto ago augustus",
    "september sep sept septembre septiembre settembre setembro",
    "october oct octobre oktober okt octubre ottobre outubro",
    "november nov novembre noviembre novembro",
    "december dec décembre déc dezember dez diciembre dic dicembre dezembro",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

OFFSET = r" ?(?:z|utc|gmt|(?:utc|gmt)?[+\-][0-9]{2}(?::?[0-9]{2})?)"
ISO = rf"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}(?:[t ][0-9]{{2}}:[0-9]{{2}}(?::[0-9.]+)?(?:{OFFSET})?)?"

_MONTH = "|".join(sorted(MONTHS, key=len, reverse=True))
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
        rf"(?P<year>[0-9]{{4}})[ /\-](?P<month>{_MONTH})\.?[ /\-]{_DAY}{_CLOCK}",
        rf"{_COMPACT}[t _]{_DIGITS}",
        rf"{_COMPACT}[t ]{_TIME}",
    )
]
PERIODS = [
    re.compile(form)
    for form in (
        r"(?P<year>[0-9]{4})(?: \[yr[0-9]{4}\])?",  # The World Bank's DataBank repeats the year.
        r"(?P<year>(?:1[6-9]|2[01])[0-9]{2})(?P<month>[01][0-9])(?P<day>[0-3][0-9])",
        rf"(?P<year>[0-9]{{4}})(?:[/\-m ]|-m)(?P<month>0?[1-9]|1[0-2]|{_MONTH})",
        rf"(?P<month>0?[1-9]|1[0-2]|{_MONTH})(?:(?<=[a-z])\.)?[/\- ,]+(?P<year>[0-9]{{4}})",
        rf"(?P<month>{_MONTH})-(?P<year>[0-9]{{2}})",  # Excel's mmm-yy.
        r"(?P<year>[0-9]{4})[ \-]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[ /\-]?(?P<year>[0-9]{4})",
        r"w(?:eek)? ?(?P<week>[0-9]{1,2})[ ,/\-]+(?P<year>[0-9]{4})",
        r"(?P<year>[0-9]{4})[ \-]?w(?:eek )?(?P<week>[0-9]{1,2})(?:-(?P<weekday>[1-7]))?",
    )
]
NUMBERED_WEEK = re.compile(r"(?P<year>(?:19|20)[0-9]{2})[\-/ ]?(?P<week>[0-5][0-9])")


def is_day(text: str) -> bool:
    text = text.strip().lower()
    return any(form.fullmatch(text) for form in DAYS)


def is_date(text: str) -> bool:
    """Whether the text names a day, or a week, month, quarter or year."""
    text = text.strip().lower()
    return any(form.fullmatch(text) for form in (*PERIODS, *DAYS))
