"""A whole report, in order."""

from collections.abc import Sequence

from stwidgets.base.errors import listing, warn
from stwidgets.base.version import VERSION
from stwidgets.data.dataset import Dataset
from stwidgets.data.log import Call
from stwidgets.report import sources
from stwidgets.report.blocks import SMALL_COUNTS, Block, Code, Heading, Items, Paragraph
from stwidgets.report.chapters import Chapter
from stwidgets.stats import wording


def contents(title: str, chapters: list[Chapter], data: Dataset, log: Sequence[Call], code: str) -> list[Block]:
    are_several = len(chapters) > 1
    blocks: list[Block] = [Heading(title, 1), Heading("Findings")]
    for chapter in chapters:
        blocks += [*[Heading(chapter.name, 3)] * are_several, *chapter.findings]
    for chapter in [each for each in chapters if each.has_findings] or chapters[:1]:
        blocks += [
            Heading(f"{chapter.name} in detail" if are_several else "Where and when" if len(data.times) else "Where")
        ]
        blocks += chapter.details

    blocks += [Heading("Method"), Paragraph(sources.standardization(log))]
    blocks += [Paragraph(f"{chapter.name}. " * are_several + chapter.method) for chapter in chapters]
    blocks.append(Items(sorted({each for chapter in chapters for each in chapter.references}), is_small=True))

    blocks += [Heading("The data"), Paragraph(sources.size_of(data)), Items(sources.what_was_read(log))]
    warnings = [each for call in log for each in call.warnings] + [
        each for chapter in chapters for each in chapter.warnings
    ]
    blocks.append(Heading("What was left out or warned of", 3))
    blocks.append(Items(list(dict.fromkeys(warnings))) if warnings else Paragraph("There was no warning."))

    seeds = wording.joined([str(seed) for seed in dict.fromkeys(chapter.seed for chapter in chapters)])
    blocks += [
        Heading("To repeat it"),
        Paragraph(f"Made with stwidgets {VERSION} and the random seed {seeds}."),
        Code(code),
    ]
    return [block for block in blocks if getattr(block, "text", getattr(block, "texts", True))]


def warn_of_small_counts(chapters: list[Chapter]) -> None:
    if places := list(dict.fromkeys(place for chapter in chapters for place in chapter.small_counts)):
        warn(
            f"The report gives a count of under five cases for {listing(places)}. So small a count in a named place "
            f"{SMALL_COUNTS}. Check your rules on disclosure before you hand it on."
        )
