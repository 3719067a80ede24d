"""Findings as text that reads well both printed and in a notebook."""

import re
from collections.abc import Sequence

from stwidgets.stats.wording import one_line

_ITEM = re.compile(r"(\d+\. )?(.*)")
# What Markdown would act on: anywhere, at the start of a line, and as the start of a link.
_MARKUP = re.compile(r"[\\$`*_<>\[\]&#|~@{}]|^[-+=]|(?<=\d)[.)](?= )|:(?=//)|(?<=www)\.", re.IGNORECASE)


class Summary(str):
    """Plain text, which a notebook shows as Markdown."""

    __slots__ = ()

    @classmethod
    def of(cls, opening: str, findings: Sequence[str], *closing: str) -> "Summary":
        """A paragraph, a numbered list, and more paragraphs. Empty ones are left out."""
        numbered = "\n".join(f"{number}. {one_line(finding)}" for number, finding in enumerate(findings, 1))
        return cls("\n\n".join(filter(None, [one_line(opening), numbered, *map(one_line, closing)])))

    def __repr__(self) -> str:
        return str(self)

    def _repr_markdown_(self) -> str:
        return "\n".join(_ITEM.sub(_escaped_line, line, count=1) for line in self.split("\n"))


def _escaped_line(line: re.Match[str]) -> str:
    return (line[1] or "") + _MARKUP.sub(_escaped_character, line[2])


def _escaped_character(found: re.Match[str]) -> str:
    """MathJax reads the page after Markdown is done with it, and only an element keeps its delimiters apart."""
    entity = f"&#{ord(found[0])};"
    return f"<span>{entity}</span>" if found[0] in "$\\" else entity
