"""The dashboard in hosts other than Jupyter's own. `make test-hosts` installs them in .hosts, and runs these."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path
from urllib.parse import quote

import nbformat
import pytest
from ipywidgets.embed import dependency_state, embed_minimal_html
from playwright.sync_api import expect

import stwidgets as stw
from tests.browser.harness import PATIENCE, control, counts, drag, free_port, front_end, serving, until, view
from tests.support import ROOT

APPS, HOSTS = Path(__file__).with_name("apps"), ROOT / ".hosts"
NPM = HOSTS / "js/node_modules"
CELL = """import pathlib, stwidgets as stw
ex = stw.explore(stw.examples.load("columbus"), "CRIME")
ex.selection.observe(lambda _: pathlib.Path("selected").write_text(str(ex.selection.ids.tolist())), "mask")
ex"""


def write_notebook(source=CELL):
    kernel = {"name": "python3", "display_name": "Python", "language": "python"}
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)], metadata={"kernelspec": kernel})
    nbformat.write(book, "book.ipynb")


def serve(environment, command, **variables):
    """Run `python -m command`, with `{port}` and `{apps}` filled in."""
    port = free_port()
    python = HOSTS / environment / "bin/python" if environment else Path(sys.executable)
    words = [word.format(port=port, apps=APPS) for word in command.split()]
    path = f"{python.parent}{os.pathsep}{os.environ['PATH']}"
    return serving([python, "-m", *words], port, Path.cwd(), PATH=path, **variables)


def in_python():
    return json.loads(Path("selected").read_text() or "[]") if Path("selected").exists() else []


def assert_python_has_the_west(count):
    until(lambda: len(in_python()), count)
    x = stw.examples.load("columbus").geometry.centroid.x
    assert x.idxmin() in in_python() and x.idxmax() not in in_python()


def brush(page, west=True):
    view(page, "moran_scatter")
    drag(view(page, "map"), (0.5, 0.9), (0.01 if west else 0.99, 0.1))
    until(lambda: len(counts(page)), 1)
    (count,) = counts(page)
    assert 0 < count < 49
    return count


def assert_works_both_ways(page):
    assert_python_has_the_west(brush(page))
    control(page, "variable").select_option("INC")
    expect(view(page, "map").locator(".stw-title")).to_contain_text("INC")
    page.locator(".stw-bar [data-tool=undo]").click()
    until(lambda: counts(page), {0})
    page.locator(".stw-bar [data-tool=add-view]").click()
    page.locator(".stw-bar").get_by_text("Histogram", exact=True).click()
    view(page, "histogram")


def answer_cdns_from_npm(page):
    """These requests never leave the browser. Any other to the outside is aborted."""
    files = {
        r"require(\.min)?\.js$": "requirejs/require.js",
        r"/anywidget(@[^/]*/dist/index)?(\.js)?$": "anywidget/dist/index.js",
        r"/html-manager@[^/]*/dist/embed-amd\.js$": "@jupyter-widgets/html-manager/dist/embed-amd.js",
    }
    for pattern, file in files.items():
        page.route(re.compile(f"^(https|file)://.*{pattern}"), partial(_fulfill, NPM / file))


def _fulfill(path, route, *_):
    route.fulfill(path=path)


def assert_brushes_with_no_dead_controls(page, file):
    answer_cdns_from_npm(page)
    # The page's checksum is that of the CDN's copy of require.js, and npm's is not minified.
    Path(file).write_text(re.sub(r' integrity="[^"]*"', "", Path(file).read_text()))
    page.goto(Path(file).resolve().as_uri())
    brush(page)
    shown = page.locator("[data-stw-control]:visible").evaluate_all("all => all.map(each => each.dataset.stwControl)")
    assert set(shown) <= {"search", "undo", "redo", "zoom-to-selection", "maximize", "options", "tools"}
    assert page.locator(".stw-field [data-stw-control]").count() == 0  # Nor folded away.
    page.locator(".stw-bar [data-tool=undo]").click()
    until(lambda: counts(page), {0})


@pytest.mark.hosts
def test_marimo(page):
    Path(".marimo.toml").write_text("")
    quiet = {"MARIMO_SKIP_UPDATE_CHECK": "1", "OTEL_SDK_DISABLED": "true", "XDG_CONFIG_HOME": str(Path.cwd())}
    shutil.copy(APPS / "in_marimo.py", ".")
    with serve("apps", "marimo run in_marimo.py --headless --no-token --host 127.0.0.1 --port {port}", **quiet) as url:
        page.goto(url)
        view(page, "box_plot")
        view(page, "map")
        # marimo closes the widgets of a cell that it reruns. These cells showed the first view and the dashboard.
        page.get_by_role("button", name="Again").click()
        expect(page.get_by_text("Run 1")).to_be_visible()
        assert_works_both_ways(page)


@pytest.mark.hosts
def test_panel(page):
    answer_cdns_from_npm(page)
    with serve(
        "apps",
        "panel serve {apps}/in_panel.py --address 127.0.0.1 --port {port} --allow-websocket-origin 127.0.0.1:{port}",
    ) as url:
        page.goto(f"{url}/in_panel", timeout=PATIENCE * 1000)
        assert_works_both_ways(page)


@pytest.mark.hosts
def test_shiny(page):
    with serve("apps", "shiny run --host 127.0.0.1 --port {port} {apps}/in_shiny.py") as url:
        page.goto(url)
        assert_works_both_ways(page)
        page.goto("about:blank")  # shinywidgets raises errors of its own when its server goes.


@pytest.mark.hosts
def test_colabs_pins(page):
    write_notebook(f"import ipywidgets\nassert ipywidgets.__version__ == '7.7.1'\n{CELL}")
    with serve("colab", "notebook --no-browser --allow-root --ip=127.0.0.1 --port={port} --NotebookApp.token=") as url:
        page.goto(f"{url}/notebooks/book.ipynb")
        ready = "window.Jupyter?.notebook?.kernel?.info_reply.status && Jupyter.notebook.kernel.widget_manager"
        page.wait_for_function(f"Boolean({ready})", timeout=PATIENCE * 1000)
        page.evaluate("Jupyter.notebook.execute_all_cells()")
        assert_works_both_ways(page)


@pytest.mark.hosts
def test_vs_codes_widget_manager(page):
    bundle = [ROOT / "js/node_modules/.bin/esbuild", "--bundle", "--format=esm", "--log-level=error"]
    entry = 'export { KernelManager, ServerConnection } from "@jupyterlab/services";'
    services = subprocess.check_output(bundle, input=entry, cwd=NPM.parent, text=True)
    page.route("**/services.js", lambda route: route.fulfill(body=services, content_type="text/javascript"))
    page.route("**/npm/**", lambda route: route.fulfill(path=NPM / route.request.url.partition("/npm/")[2]))
    shutil.copy(APPS / "vscode.html", ".")
    command = "jupyter_server --allow-root --ip=127.0.0.1 --port={port} --IdentityProvider.token="
    command += f" --ServerApp.disable_check_xsrf=True --ServerApp.extra_static_paths={Path.cwd()}"
    command += " --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    with serve(None, command) as url:
        page.goto(f"{url}/static/vscode.html?code={quote(CELL)}")
        assert_works_both_ways(page)


@pytest.mark.hosts
def test_firefox():
    write_notebook()
    firefox = shutil.which("firefox-esr") or shutil.which("firefox")
    with front_end("voila", Path.cwd()) as voila, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"{voila.url}/voila/render/book.ipynb"
        command = ["node", APPS / "firefox.cjs", firefox, url, str(closed.getsockname()[1])]
        env = {**os.environ, "NODE_PATH": str(NPM), "MOZ_CRASHREPORTER_DISABLE": "1"}
        with subprocess.Popen(command, env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as driver:
            (count,) = set(json.loads(driver.stdout.readline()))
            assert_python_has_the_west(count)


@pytest.mark.skipif(not NPM.exists(), reason="`make test` installs the page's scripts")
def test_nbconvert(page):
    write_notebook()
    subprocess.run([sys.executable, "-m", "nbconvert", "--execute", "--to=html", "book.ipynb"], check=True)
    assert_brushes_with_no_dead_controls(page, "book.html")


@pytest.mark.hosts
def test_embed(page):
    board = stw.explore(stw.examples.load("columbus"), "CRIME").dashboard()
    embed_minimal_html("page.html", [board], state=dependency_state(board))
    assert_brushes_with_no_dead_controls(page, "page.html")
