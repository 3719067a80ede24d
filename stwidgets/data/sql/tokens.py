"""A condition as a list of tokens, once it is known to be one condition."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from stwidgets.base.errors import InputError, quote

_YEAR = "(?:1[6-9]|2[01])[0-9]{2}"
_DAY = (
    rf"{_YEAR}(?P<mark>[-/.])[01]?[0-9](?P=mark)[0-3]?[0-9]"
    rf"|[0-3]?[0-9](?P<same_mark>[-/.])[0-3]?[0-9](?P=same_mark){_YEAR}"
)
_FORMS = {
    "comment": r"--[^\n]*|/\*.*?(?:\*/|$)",
    "text": r"'(?:[^']|'')*'",
    "blob": r"[xX]'[0-9a-fA-F]*'",
    "name": r'"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]',
    "date": rf"(?:{_DAY})(?:[T ][0-9]{{1,2}}:[0-9:.]+)?(?![\w.])",
    "number": r"(?:0[xX][0-9a-fA-F]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)(?!\w)",
    "word": r"\w+",
    "operator": r"\|\||->>?|<<|>>",
    "compare": r"[<>!=]+",
    "sign": r"\S",
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{form})" for kind, form in _FORMS.items()), re.DOTALL)


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def unquoted(self) -> str:
        if self.kind not in ("text", "name"):
            return self.text
        return self.text[1:-1].replace(self.text[-1] * 2, self.text[-1])


def tokens_of(sql: str, names: Collection[str]) -> list[Token]:
    found = [Token(match.lastgroup or "", match[0], match.start()) for match in _TOKEN.finditer(sql)]
    tokens = [token for token in found if token.kind != "comment"]
    _refuse_traps(tokens, names)
    return tokens


def _refuse_traps(tokens: list[Token], names: Collection[str]) -> None:
    """What is not one condition, and habits from pandas that are valid SQL with another meaning."""
    depth = 0
    for at, token in enumerate(tokens):
        text, place = token.text, f"at character {token.start + 1}"
        depth += (text == "(") - (text == ")")
        if text == ";" or depth < 0:
            raise InputError(f"Write one condition: the {quote(text)} {place} ends it.")
        if text in ("'", '"', "`", "["):
            raise InputError(f"The quote {place} is never closed. Within text, write an apostrophe twice: 'O''Brien'.")
        if text in ("&", "|", "~"):
            raise InputError(f"In SQL {quote(text)} works on bits. Write AND, OR and NOT.")
        is_compared = at + 1 < len(tokens) and tokens[at + 1].kind == "compare"
        if text.isdigit() and text in names and is_compared:
            raise InputError(f'{text} is a number. For the column of that name write "{text}".')
    if depth:
        raise InputError("The condition has a '(' that is never closed.")
