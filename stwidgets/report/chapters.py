"""What a report says of each analysis."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stwidgets.base.errors import plural
from stwidgets.base.links import Links
from stwidgets.figures.scene import Scene
from stwidgets.report.blocks import Block, Heading, Items, Paragraph, Pictures, Table
from stwidgets.report.scenes import MOST_ON_THE_MAP, Scenes
from stwidgets.state.view_settings import Settings
from stwidgets.stats import wording
from stwidgets.stats.findings import Findings
from stwidgets.stats.hotspots.emerging import DRIFT, HotspotResult, analysis_of
from stwidgets.stats.place_names import capitalized
from stwidgets.views.hotspots.episode_rows import ratio_text

_MOST_CLOSE_UPS, _MOST_ROWS = 3, 200
_LEAST_SAFE = 5  # Cases in a named place.
_TITLES = {"episode": "Episodes", "cluster": "Kulldorff's scan", "alarm": "Alarms"}
_NEIGHBORS = {"Network": "shared ends of streets", "From a file": "a file", "Given weights": "the given weights"}
_MEANINGS = {
    "episode": "An episode is a group of neighboring places that stood out together{when}.",
    "cluster": "A cluster is a circle of places that stood out together{when}.",
    "alarm": "An alarm is a group of neighboring places whose latest cases were well above their usual level.",
}
_P = "Its p is the chance of finding one as strong anywhere if there were none; it does not vouch for the edge."
_KULLDORFF = (
    "Kulldorff M (1997). A spatial scan statistic. Communications in Statistics: Theory and Methods 26, 1481-1496."
)
_PERMUTATION = (
    "Kulldorff M, Heffernan R, Hartman J, Assunção R, Mostashari F (2005). A space-time permutation scan statistic for "
    "disease outbreak detection. PLoS Medicine 2, e59."
)
_GUMBEL = (
    "Abrams AM, Kleinman K, Kulldorff M (2010). Gumbel based p-value approximations for spatial scan statistics. "
    "International Journal of Health Geographics 9, 61."
)
_CLUSTER_MASS = (
    "Maris E, Oostenveld R (2007). Nonparametric statistical testing of EEG- and MEG-data. Journal of Neuroscience "
    "Methods 164, 177-190."
)
_GETIS_ORD = (
    "Ord JK, Getis A (1995). Local spatial autocorrelation statistics: distributional issues and an application. "
    "Geographical Analysis 27, 286-306."
)


@dataclass
class Chapter:
    name: str
    title: str  # For a report that has it first.
    findings: list[Block]
    details: list[Block]
    method: str
    references: list[str]
    seed: int
    has_findings: bool
    warnings: list[str] = field(default_factory=list)
    small_counts: list[str] = field(default_factory=list)  # The places that have one.


def of_search(settings: Settings, variable: Any, search: Findings, warnings: list[str]) -> Chapter:
    words, scenes = search.words, Scenes(settings, variable, search)
    opening, items, more = words.account()
    numbers = [at + 1 for at in search.order[: len(items)]]
    findings: list[Block] = [Paragraph(opening), Items(items, numbers), Paragraph(more)]
    if search.count:
        meaning = _MEANINGS[words.finding].format(when=" for a time" * words.has_steps)
        evidence = "" if words.finding == "alarm" else f" {_P}"
        findings.append(Paragraph(f"{meaning}{evidence} None of this says what the cause was.", is_small=True))
    else:
        findings.append(
            Paragraph("That does not prove that there is none: a small or weak one can be missed.", is_small=True)
        )

    if words.finding == "cluster":  # Its warnings are of its p-values, so they must be read with them.
        findings += [Paragraph(f"Caution: {each[:1].lower()}{each[1:]}") for each in warnings]

    details: list[Block] = [Pictures([scenes.overview()], _overview_caption(search))]
    timeline = scenes.timeline() if words.has_steps else None
    if timeline:
        details.append(Pictures([timeline], _timeline_caption(search)))
    if search.count:
        details += [Heading(f"Table of {words.finding}s", 3), _table(search)]
        details += [Paragraph(f"And {search.count - _MOST_ROWS:,} weaker ones.")] * (search.count > _MOST_ROWS)
    for at in search.order[:_MOST_CLOSE_UPS]:
        details.append(Heading(f"{words.finding.capitalize()} {at + 1}: {words.places()[at].full}", 3))
        pictures = [scenes.close_map(at), *([scenes.curve(timeline, at)] if timeline else [])]
        details.append(Pictures(pictures, f"{words.sentence(at)}."))

    method, references = _method(search)
    seed = search.settings["seed"]
    return Chapter(
        _TITLES[words.finding],
        _title(search),
        findings,
        details,
        method,
        references,
        seed,
        search.count > 0,
        warnings,
        _small_counts(search),
    )


def of_hot_spots(result: HotspotResult, headline: str, scene: Scene) -> Chapter:
    analysis, settings = analysis_of(result), result.settings
    table = result.summary()
    table = table[(table["count"] > 0) & table.index.str.endswith("spot")].sort_values(
        ["confirmed", "count"], ascending=False
    )
    meaning = (
        "A hot spot is a place whose neighborhood had high values at one or more time steps, and a cold spot low ones. "
        "Each place is tested by itself, so chance alone makes some. One is confirmed if it lies in an episode: a "
        "whole "
        "cluster that is significant. The names of the patterns are less certain than that."
    )
    findings: list[Block] = [Paragraph(f"{headline}."), Paragraph(meaning, is_small=True)]
    details: list[Block] = [Pictures([scene], "Each place's pattern over the whole period.")]
    rows = [
        [str(name), f"{count:,}", f"{chance:,.0f}", f"{confirmed:,}"]
        for name, count, chance, confirmed in table[["count", "expected", "confirmed"]].itertuples()
    ]
    if rows:
        details.append(Table(["Pattern", "Places", "By chance", "Confirmed"], rows, [False, True, True, True]))
    window = f" in windows of {settings['window']} steps" * (settings["window"] > 1)
    correction = {None: "no correction", "fdr": "the false discovery rate", "bonferroni": "Bonferroni's correction"}
    method = (
        f"At each of {plural(len(analysis.panel.values), 'time step')}, every place was tested with Gi* (Ord and Getis "
        f"1995){window}, by {settings['permutations']:,} permutations with {correction[settings['correction']]}. Its "
        "history of significant steps and a Mann-Kendall test of trend give its pattern. The counts by chance are the "
        f"means of {settings['shuffles']} maps with each step shuffled. {_neighbors(analysis.links)}"
    )
    warnings = [f"{DRIFT}."] * analysis.has_trends
    return Chapter(
        "Hot spots",
        f"Hot spots of {analysis.panel.name}",
        findings,
        details,
        method,
        [_GETIS_ORD],
        settings["seed"],
        True,
        warnings,
    )


def _title(search: Findings) -> str:
    words, last = search.words, len(search.panel.values) - 1
    if words.finding == "alarm":
        return f"Alarms for {words.subject} {words.periods.phrase(last, last)}"
    when = words.periods.short(0, last)
    return f"Clusters of {words.subject}{', ' * bool(when)}{when}"


def _overview_caption(search: Findings) -> str:
    noun = search.words.finding
    if not search.count:
        return f"There is no {noun} to outline. Differences between places on this map can be chance."
    which = "The" if search.count <= MOST_ON_THE_MAP else f"The first {MOST_ON_THE_MAP}"
    outlined = f"{which} {noun}s are" if search.count > 1 else f"The {noun} is"
    overlap = (
        " A place that was in several at different times is shown in the smallest."
        if search.words.has_steps and search.count > 1
        else ""
    )
    return f"{outlined} outlined in purple, and numbered as in the table.{overlap}"


def _timeline_caption(search: Findings) -> str:
    words = search.words
    each = words.periods.each or "by time step"
    if not search.is_of_counts:
        return (
            f"The number of places in each {words.finding}, {each}."
            if search.count
            else f"The mean of all places, {each}."
        )
    return f"All {words.noun} {each}" + f", with those that lie in {words.finding}s in color" * bool(search.count) + "."


def _table(search: Findings) -> Table:
    words, table = search.words, search.found
    columns = [
        ("No.", list(map(str, table.index)), True),
        ("Place", [capitalized(each.full) for each in words.places()], False),
    ]
    if words.has_steps:
        columns.append(("When", [words.period(at) for at in range(search.count)], False))
    columns.append(
        (f"{words.units.unit_noun.split()[-1].capitalize()}s", [f"{len(each):,}" for each in table["units"]], True)
    )
    if search.is_of_counts:
        columns += [
            (
                words.noun.capitalize(),
                [f"{each:,.0f}" if each % 1 == 0 else wording.amount(each) for each in table["observed"]],
                True,
            ),
            ("Expected", [f"{each:,.0f}" if each >= 100 else wording.amount(each) for each in table["expected"]], True),
            ("Ratio", list(map(ratio_text, table["ratio"])), True),
        ]
    else:
        for name, column in (("Mean", "mean_inside"), ("Elsewhere", "mean_outside")):
            columns.append(
                (name, [wording.rounded(each, 4) if np.isfinite(each) else "" for each in table[column]], True)
            )
    columns += [(name, texts, True) for name, texts, _ in words.evidence_columns()]
    headings, texts, are_numbers = zip(*columns, strict=True)
    return Table(list(headings), [[each[at] for each in texts] for at in search.order[:_MOST_ROWS]], list(are_numbers))


def _method(search: Findings) -> tuple[str, list[str]]:
    words, links = search.words, getattr(search, "links", None)
    if words.finding == "alarm":
        source = (
            "This is a prospective space-time permutation scan (Kulldorff et al. 2005), with small p-values from a "
            "Gumbel fit (Abrams et al. 2010)."
        )
        references = [_PERMUTATION, _GUMBEL]
    elif words.finding == "cluster":
        is_permutation = search.settings["model"] == "permutation"
        source = f"The scan is that of Kulldorff {'et al. (2005)' if is_permutation else '(1997)'}."
        references = [_PERMUTATION if is_permutation else _KULLDORFF]
    elif search.is_of_counts:
        dispersion = search.settings["dispersion"]
        form = (
            f"in its negative binomial form with a dispersion of {wording.rounded(dispersion, 2)}"
            if dispersion
            else "for Poisson counts"
        )
        source = (
            f"Groups were scored by Kulldorff's (1997) likelihood ratio, {form}, and the strongest were grown into "
            "outlines."
        )
        references = [_KULLDORFF]
    else:
        source = (
            f"A neighborhood counted as high or low at p ≤ {search.settings['threshold']:g}, and such places that "
            "touch were scored by their cluster mass (Maris and Oostenveld 2007)."
        )
        references = [_CLUSTER_MASS]
    neighbors = "" if links is None else f" {_neighbors(links)}"
    return f"{words.method()} {source}{neighbors}", references


def _neighbors(links: Links) -> str:
    name, _, sizes = links.describe().rpartition(": ")
    return f"Neighbors were defined by {_NEIGHBORS.get(name, name[:1].lower() + name[1:])}, which gave {sizes}."


def _small_counts(search: Findings) -> list[str]:
    """Among the findings or, where a scan has none, its most likely cluster, which is mentioned too."""
    if not search.is_of_counts:
        return []
    rows = search.components.iloc[: max(search.count, search.words.finding == "cluster")]
    is_small = (rows["observed"] > 0) & (rows["observed"] < _LEAST_SAFE)
    return [place.short for place in search.words.places(rows[is_small])]
