"""The dashboard with a live kernel, in each front end."""

import time
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.harness import (
    KERNEL,
    click,
    control,
    count,
    counts,
    drag,
    open_page,
    pixels,
    spot,
    tool,
    until,
    view,
)
from tests.support import ROOT

CELLS = (
    'data = stw.examples.load("mexico")\nex = stw.explore(data, "gdp")\nex',
    'W.HBox([ex.moran_scatter(), ex.moran_matrix(["gdp", ("gdp", 2000)])])',
    'other = stw.explore(stw.examples.load("columbus"), "CRIME")\nother.histogram()',
    "len(ex.selection.frame())",
)
LINKED = ("map", "cluster_map", "moran_scatter", "moran_matrix", "scrubber")


def linked_counts(page):
    return {count(view(page, name)) for name in LINKED}


def title(page, name):
    return view(page, name).locator(".stw-title")


@pytest.fixture(scope="module", params=["lab", "notebook", "voila"])
def opened(request, browser, servers):
    with open_page(browser, height=2000) as page, servers(request.param).open(page, *CELLS) as notebook:
        view(page, "histogram")
        yield notebook


@pytest.fixture
def notebook(opened):
    opened.run('ex.selection.clear(); other.selection.clear(); ex.variable, ex.time, ex.weights = "gdp", 1940, "queen"')
    until(lambda: counts(opened.page), {0})
    yield opened
    assert opened.page.problems == []


@pytest.mark.parametrize("name", LINKED[:4])
def test_a_drag_selects_everywhere_and_in_python_but_not_in_another_explorer(notebook, name):
    page = notebook.page
    drag(view(page, name), (0.2, 0.2), (0.48, 0.62))
    (selected,) = linked_counts(page)
    assert 0 < selected < 32
    until(lambda: len(notebook.selected()), selected)
    assert count(view(page, "histogram")) == 0 and notebook.selected("other") == []
    witness = view(page, "map" if name == "cluster_map" else "cluster_map")
    page.mouse.move(0, 0)
    drawn = pixels(witness)
    notebook.run("ids = ex.selection.ids; ex.selection.clear()")
    until(lambda: linked_counts(page), {0})
    notebook.run("ex.selection.set(ids)")
    until(lambda: pixels(witness), drawn)


def test_brushing_and_scrubbing_do_not_wait_for_a_busy_kernel(notebook):
    page = notebook.page
    flag = notebook.value("str(pathlib.Path('go').resolve())")
    notebook.client.execute(
        "import time\nwhile not pathlib.Path('go').exists(): time.sleep(0.05)\npathlib.Path('go').unlink()"
    )
    try:
        drag(view(page, "map"), (0.2, 0.2), (0.3, 0.3), (0.6, 0.7))
        drag(view(page, "scrubber"), (0.2, 0.4), (0.99, 0.4))
        (selected,) = linked_counts(page)
        expect(title(page, "cluster_map")).to_contain_text("2000")
        time.sleep(0.3)
        if notebook.front_end != "voila":  # Queued by the page while the kernel is still busy, as a next cell is.
            page.evaluate(f"void {KERNEL}.requestExecute({{code: 'seen = len(ex.selection), ex.time'}})")
    finally:
        Path(flag).touch()
    seen = "(len(ex.selection), ex.time)" if notebook.front_end == "voila" else "globals().get('seen')"
    until(lambda: notebook.value(seen), (selected, 2000))
    assert linked_counts(page) == {selected} != {0}


def test_the_next_cell_sees_the_selection(notebook):
    drag(view(notebook.page, "map"), (0.3, 0.3), (0.6, 0.7))
    selected = count(view(notebook.page, "map"))
    if notebook.front_end == "voila":
        until(lambda: notebook.value(CELLS[3]), selected)
    else:
        notebook.run_cell(4)
        expect(notebook.page.locator(".jp-Cell").nth(4).locator(".jp-OutputArea-output")).to_have_text(str(selected))


def test_python_drives_the_views(notebook):
    page = notebook.page
    notebook.run('ex.selection.set(["Sonora", "Chiapas"]); ex.time = "1980"')
    until(lambda: linked_counts(page), {2})
    expect(title(page, "map")).to_have_text("gdp · 1980")
    notebook.run('ex.variable = "GR4000"')
    expect(title(page, "cluster_map")).to_have_text("Local Moran clusters: GR4000")
    expect(control(page, "variable").locator("option:checked")).to_have_text("GR4000")


def test_controls_drive_python_and_show_their_errors(notebook):
    page = notebook.page
    control(page, "weights").select_option(index=2)
    until(lambda: notebook.value("ex.weights.n_edges"), 32 * 4)
    notebook.run("ex.observe(refuse := lambda change: stw.local_moran([1, 2], ex.weights), 'alpha')")
    control(page, "alpha").select_option(index=2)
    expect(page.locator(".stw-bar .stw-status")).to_contain_text("The weights are for 32 units")
    notebook.run("ex.unobserve(refuse, 'alpha')")
    control(page, "alpha").select_option(index=1)
    expect(page.locator(".stw-bar .stw-status")).to_be_hidden()
    expect(view(page, "cluster_map")).to_contain_text("α = 0.05")


def test_shift_adds_a_button_adds_neighbors_and_escape_clears(notebook):
    target = view(notebook.page, "map")
    click(target, 0.35, 0.3)
    click(target, 0.5, 0.5, key="Shift")
    until(lambda: len(notebook.selected()), 2)
    grown = notebook.value(
        "len({*ex.selection.ids, *(n for id in ex.selection.ids for n in ex.weights.neighbors[id])})"
    )
    tool(target, "neighbors").click()
    until(lambda: linked_counts(notebook.page), {grown})
    notebook.page.keyboard.press("Escape")
    until(notebook.selected, [])


def test_a_units_reference_distribution_opens_from_the_map(notebook):
    page, target = notebook.page, view(notebook.page, "cluster_map")
    page.mouse.dblclick(*spot(target, 0.35, 0.3))
    until(lambda: len(notebook.selected()), 1)
    name, p = notebook.value("(id := ex.selection.ids[0], float(ex.results().p[id]))")
    inspector = view(page, "inspector")
    expect(inspector.locator(".stw-title")).to_contain_text(name)
    expect(inspector).to_contain_text(f"p = {p:.4g}")
    tool(inspector, "close").click()
    expect(inspector).to_have_count(0)


def test_the_state_survives_a_reload(notebook):
    page = notebook.page
    drag(view(page, "map"), (0.3, 0.3), (0.6, 0.7))
    click(view(page, "scrubber"), 0.99, 0.4)
    selected = count(view(page, "map"))
    until(lambda: notebook.value("(len(ex.selection), ex.time)"), (selected, 2000))
    if notebook.front_end == "voila":
        # Voila runs the notebook again in a new kernel, so the state that returns is the notebook's own.
        with page.context.new_page() as again:
            again.goto(page.url)
            assert linked_counts(again) == {0}
        assert linked_counts(page) == {selected}
        return
    notebook.command("docmanager:save")
    page.reload()
    assert linked_counts(page) == {selected}
    expect(title(page, "map")).to_have_text("gdp · 2000")
    click(view(page, "map"), 0.35, 0.3)
    until(lambda: len(notebook.selected()), 1)


def test_the_voila_notebook_has_a_working_layout_of_its_own(page, servers):
    cells = nbformat.read(ROOT / "notebooks/voila_dashboard.ipynb", 4).cells
    with servers("voila").open(page, cells[1].source):
        click(view(page, "map"), 0.35, 0.3)
        page.get_by_role("button", name="Add neighbors", exact=True).click()
        until(lambda: count(view(page, "trajectories")) > 1)
        page.get_by_role("button", name="Gi*").click()
        expect(title(page, "cluster_map")).to_have_text("Gi* clusters: gdp · 1940")
