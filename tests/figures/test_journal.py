"""Figures at a journal's widths, their options, and animations."""

from itertools import combinations

import numpy as np
import pandas as pd
import pypdf
import pytest
from matplotlib.collections import Collection
from matplotlib.colors import to_hex
from matplotlib.text import Text
from PIL import Image, ImageSequence

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from stwidgets.figures import compose
from stwidgets.figures.style import HATCHES, class_colors
from tests import support
from tests.figures.test_figures import VIEWS, gappy

ARGUMENTS = VIEWS | {
    "alarms": ("cases",),
    "cartogram": (("cases", -1), "population"),
    "conditional_map": ("rate", "population", "cases"),
    "moran_matrix": (["rate", "population", "cases"],),
    "parallel": (["rate", "population", "cases"],),
    "scan": ("rate",),
    "scatter": ("population", "rate"),
}
WITH_FIGURES = sorted(ARGUMENTS.keys() - {"table", "inspector"})


@pytest.fixture(scope="module")
def ex():
    data = stw.examples.load("outbreaks")
    return stw.explore(data.between(data.times[20], data.times[35]), "rate", permutations=99)


def drawn(view, **options):
    """The figure that `savefig` writes."""
    figures, real = [], compose.compose
    with pytest.MonkeyPatch.context() as patch, collecting_warnings():
        patch.setattr(compose, "compose", lambda *args, **more: figures.append(real(*args, **more)) or figures[-1])
        view.savefig("figure.pdf", **options)
    return figures[0]


def painted(figure):
    """Each text that is drawn, with its box in points."""
    texts, real = [], Text.draw

    def draw(text, renderer):
        real(text, renderer)
        if text.get_visible() and text.get_text().strip():
            texts.append((text.get_text(), text.get_size(), Text.get_window_extent(text, renderer).frozen()))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", draw)
        figure.set_dpi(288)
        figure.canvas.draw()
    return [
        (words, size, box.transformed(figure.dpi_scale_trans.inverted().frozen().scale(72)))
        for words, size, box in texts
    ]


def assert_legible(figure):
    texts, (width, height) = painted(figure), 72 * figure.get_size_inches()
    assert min(size for _, size, _ in texts) >= 6
    assert [words for words, _, box in texts if box.x0 < 0 or box.y0 < 0 or box.x1 > width or box.y1 > height] == []
    pairs = combinations(texts, 2)
    assert [(one[0], other[0]) for one, other in pairs if one[2].padded(-0.4).overlaps(other[2].padded(-0.4))] == []


@pytest.mark.parametrize("name", WITH_FIGURES)
def test_at_89_and_183_mm_nothing_overlaps_and_no_text_is_under_6_points(ex, name):
    arguments = [(each[0], ex.data.times[-1]) if isinstance(each, tuple) else each for each in ARGUMENTS[name]]
    with collecting_warnings():
        view = getattr(ex, name)(*arguments)
    for width in (89, 183):
        assert_legible(drawn(view, width=width, letters=True, labels=True))
        (page,) = pypdf.PdfReader("figure.pdf").pages
        assert (
            float(page.mediabox.width) == pytest.approx(width * 72 / 25.4, abs=0.01) and "(a) " in page.extract_text()
        )
        for font in page["/Resources"]["/Font"].values():
            assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]


@pytest.mark.parametrize("kind", ["polygon", "line", "point"])
@pytest.mark.parametrize("name", sorted(VIEWS.keys() - {"table", "inspector", "cartogram"}))
def test_a_figure_has_the_screen_s_colors_textures_and_legend(kind, name):
    with collecting_warnings():
        ex = gappy(kind)
        ex.time = ex.data.times[-1]
        made = getattr(ex, name)(*VIEWS[name])
        for view in getattr(made, "children", [made]):
            if (content := view._whole()).fields.get("classes") and content.kind != "strip":
                assert_alike(content, view.figure(), kind if content.shapes else "point")


def assert_alike(content, figure, kind):
    """`content` is what the browser is sent."""
    classes = content.fields["classes"]
    codes, labels = np.atleast_2d(classes["codes"])[-1], classes["labels"][-1]
    colors = class_colors(classes, filled=kind == "polygon")
    layers = figure.findobj(Collection)
    units = [each for each in layers if each.get_gid() == "units"]
    used = {
        to_hex(color) for each in units for color in (each.get_edgecolor() if kind == "line" else each.get_facecolor())
    }
    wanted = {to_hex(colors[code]) for code in codes}
    assert (
        used >= wanted
        or (content.kind == "conditional_map" and used & wanted)
        or (not content.shapes and used <= wanted)
    )
    legend = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert [code for code in set(codes) if not any(text.startswith(labels[code]) for text in legend)] == []


@pytest.mark.parametrize("kind", ["polygon", "line"])
def test_hot_spots_keep_their_textures(kind):
    layer = support.grid(9, crs=32631) if kind == "polygon" else support.street_grid(6, crs=32631)
    values = np.random.default_rng(0).normal(size=(len(layer), 12))
    values[:12] += 3
    values[-12:, -1] += 5
    view = stw.explore(stw.Dataset(layer).with_series("v", pd.DataFrame(values))).hotspots().children[0]
    classes, figure = view.update(confirmed=False)._content.fields["classes"], view.figure()
    textures = {classes["textures"][code] for code in classes["codes"][0]}
    assert len(textures) > 1
    if kind == "polygon":
        assert {each.get_hatch() for each in figure.findobj(Collection)} >= {HATCHES[each] for each in textures if each}
    else:
        (units,) = figure.findobj(lambda each: each.get_gid() == "units")
        assert len({dashes and round(dashes[0] / dashes[1], 2) for _, dashes in units.get_linestyle()}) == len(textures)


def words_of(figure):
    return [words for words, _, _ in painted(figure)]


def test_a_title_takes_the_headline_s_place(ex):
    assert "Outbreaks & $costs$" in words_of(drawn(ex, title="Outbreaks & $costs$"))
    assert not drawn(ex, title="").findobj(lambda each: each.get_gid() == "headline")


def test_an_episode_s_number_shows_it_at_its_peak_with_its_curve(ex):
    board, whole = ex.episodes(), drawn(ex.map()).axes[0].get_xlim()
    second, figure = board.result.table.loc[2], drawn(board, extent=2, width=183)
    words = " ".join(words_of(figure))
    assert f"{second.peak:%Y-%m-%d}" in words and second.place[1:] in words and "In episode 2" in words
    assert np.ptp(figure.axes[0].get_xlim()) < 0.7 * np.ptp(whole)
    assert_legible(figure)
    with pytest.raises(stw.InputError, match="There is no episode 9"):
        ex.map().savefig("map.pdf", extent=9)


def test_bounds_and_the_selection_decide_what_is_shown_and_named(ex):
    view, counties = ex.map(), set(ex.data.ids)
    named = counties & set(words_of(drawn(view, extent=(-79.2, 35.5, -78.2, 36.3), labels=True)))
    assert {"Wake", "Durham"} <= named and len(named) < 15
    ex.selection.set(["Ashe", "Wilkes"])
    assert counties & set(words_of(drawn(view, extent="selection", labels="selection"))) == {"Ashe", "Wilkes"}
    assert "Raleigh" in words_of(drawn(view, labels={"Wake": "Raleigh"}))
    with pytest.raises(stw.InputError, match="No unit lies in that extent"):
        view.savefig("map.pdf", extent=(0, 0, 1, 1))


def test_breaks_of_one_s_own(ex):
    assert {"≤ 1", "1 to 5", "> 5"} <= {words.partition(" (")[0] for words in words_of(drawn(ex.map(breaks=[1, 5])))}
    with pytest.raises(stw.InputError, match="takes the place of a scheme"):
        ex.map(scheme="equal", breaks=[1])


def test_an_animation_has_a_frame_for_each_step_and_one_legend():
    values = pd.DataFrame({2001: np.arange(16), 2002: np.arange(16) * 3, 2003: np.arange(16.0) * 9})
    values.iloc[0, 2] = np.nan
    ex = stw.explore(stw.Dataset(support.grid(4)).with_series("v", values))
    ex.map().animate("map.gif", fps=4)
    with Image.open("map.gif") as gif:
        frames = [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]
        assert len(frames) == 3 and gif.info["duration"] == 250 and ex.time == 2001
    assert (frames[0][0] == 255).all()
    for frame in frames[1:]:
        assert (frame[-38:] == frames[0][-38:]).all() and frame[-38:].std() > 10
        assert (frame[:22] != frames[0][:22]).any() and frame[60:-60].mean() < frames[0][60:-60].mean()
    with pytest.raises(stw.InputError, match="needs time steps"):
        stw.explore(support.grid(2, v=[1, 2, 3, 4])).map().animate("none.gif")
