"""Real front ends in a real browser, with no network beyond the loopback address."""

import ast
import io
import json
import os
import socket
import subprocess
import sys
import time
import urllib.request
import uuid
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlparse

import nbformat
import numpy as np
from jupyter_client import BlockingKernelClient
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from scripts.find_chromium import on_path
from tests.support import REAL_DATA, ROOT

PATIENCE = 240  # Seconds. Only a failure waits them out, and a shared machine can be many times slower for a spell.
# JupyterLab's commsOverSubshells: "disabled", "perComm" or "perCommTarget".
SUBSHELLS = os.environ.get("STWIDGETS_TEST_SUBSHELLS", "disabled")
KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
PRELUDE = """import ipykernel, pathlib, numpy as np, pandas as pd, ipywidgets as W, stwidgets as stw
from tests import support
"""

expect.set_options(timeout=90_000)


@contextmanager
def open_browser():
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=on_path(), args=quiet)
        yield browser
        browser.close()


@contextmanager
def open_page(browser, width=1400, height=1400, **options):
    """A page with `.problems`, the errors that our code raised in it, and `.blocked`, the requests aborted."""
    context = browser.new_context(viewport={"width": width, "height": height}, **options)
    page = context.new_page()
    page.set_default_timeout(120_000)
    page.problems, page.blocked = [], []

    def abort(route):
        page.blocked.append(route.request.url)
        route.abort()

    def note(text):
        # Our bundle runs from a blob or from an exported file; the hosts have errors of their own.
        # On a busy machine anywidget gives a model up too early, and hub/connection.ts takes it over.
        is_recovered = "Failed to initialize model" in text
        if any(mark in text for mark in ("blob:", "file:", "anywidget", "stw")) and not is_recovered:
            page.problems.append(text)

    context.route(lambda url: url.startswith("http") and urlparse(url).hostname != "127.0.0.1", abort)
    page.on("pageerror", lambda error: note(f"{error.message} {error.stack}"))
    page.on("console", lambda line: line.type == "error" and note(f"{line.text} {line.location['url'][:5]}"))
    try:
        yield page
    finally:
        context.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(read, wanted=True, seconds=90):
    deadline = time.monotonic() + seconds
    while (value := read()) != wanted and time.monotonic() < deadline:
        time.sleep(0.05)
    assert value == wanted


@contextmanager
def serving(command, port, folder, ready_path="api", **environment):
    """Run a server on the loopback address until the block ends."""
    homes = {name: str(folder / name.lower()) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")}
    env = {**os.environ, "PYTHONPATH": str(ROOT), "STWIDGETS_TEST_DATA": str(REAL_DATA), **homes, **environment}
    url = f"http://127.0.0.1:{port}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with (folder / "server.log").open("w") as log:
        server = subprocess.Popen(command, cwd=folder, env=env, stdout=log, stderr=log)

    def answers():
        assert server.poll() is None, (folder / "server.log").read_text()
        try:
            direct.open(f"{url}/{ready_path}", timeout=5).close()
        except OSError as error:
            return hasattr(error, "code")
        return True

    try:
        until(answers, seconds=PATIENCE)
        yield url
    finally:
        server.terminate()
        server.wait(30)


@contextmanager
def front_end(name, folder):
    """JupyterLab ("lab"), Notebook 7 ("notebook") or Voila ("voila") over a folder."""
    port = free_port()
    if name == "voila":
        command = ["voila", str(folder), f"--port={port}", "--Voila.ip=127.0.0.1", "--show_tracebacks=True"]
    else:
        module, app = ("jupyterlab", "LabApp") if name == "lab" else ("notebook", "JupyterNotebookApp")
        command = [module, f"--port={port}", "--ip=127.0.0.1", "--allow-root", "--IdentityProvider.token="]
        command += [f"--{app}.expose_app_in_browser=True", "--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
        command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
        settings = folder / "jupyter_config_dir/lab/user-settings/@jupyterlab"
        for file, text in {
            "apputils-extension/notification": '{"fetchNews": "false"}',
            "apputils-extension/kernels-settings": json.dumps({"commsOverSubshells": SUBSHELLS}),
            "notebook-extension/tracker": '{"windowingMode": "none"}',
        }.items():
            (settings / file).parent.mkdir(parents=True, exist_ok=True)
            (settings / f"{file}.jupyterlab-settings").write_text(text)
    with serving([sys.executable, "-m", *command, "--no-browser"], port, folder) as url:
        yield FrontEnd(name, url, folder)


class FrontEnd:
    def __init__(self, name, url, folder):
        self.name, self.url, self.folder = name, url, folder

    @contextmanager
    def open(self, page, *cells, theme="light"):
        """Run the cells in a new notebook."""
        name = uuid.uuid4().hex[:8]
        pointer = self.folder / f"{name}.kernel"
        first = f"{PRELUDE}_ = pathlib.Path({str(pointer)!r}).write_text(ipykernel.get_connection_file())"
        kernel = {"name": "python3", "display_name": "Python", "language": "python"}
        book = nbformat.v4.new_notebook(metadata={"kernelspec": kernel})
        book.cells = [nbformat.v4.new_code_cell(source) for source in (first, *cells)]
        book.cells[0].metadata["jupyter"] = {"source_hidden": True}
        nbformat.write(book, self.folder / f"{name}.ipynb")
        notebook = Notebook(page, self.name)
        paths = {"voila": "voila/render", "lab": f"lab/workspaces/{name}/tree", "notebook": "notebooks"}
        page.goto(f"{self.url}/{paths[self.name]}/{name}.ipynb?theme={theme}", timeout=PATIENCE * 1000)
        if self.name != "voila":
            notebook.wait_for_kernel()
            if self.name == "lab":
                notebook.command("application:toggle-left-area")
            notebook.command("notebook:run-all-cells")
        until(lambda: page.wait_for_timeout(20) or (pointer.exists() and bool(pointer.read_text())), seconds=PATIENCE)
        notebook.client.load_connection_file(pointer.read_text())
        notebook.client.start_channels()
        try:
            yield notebook
        finally:
            notebook.client.shutdown()
            notebook.client.stop_channels()


class Notebook:
    def __init__(self, page, front_end):
        self.page, self.front_end, self.client = page, front_end, BlockingKernelClient()

    def wait_for_kernel(self):
        self.page.wait_for_function(f"{KERNEL}?.status === 'idle'", timeout=PATIENCE * 1000)

    def command(self, name, **arguments):
        self.page.evaluate(
            "([name, args]) => jupyterapp.commands.execute(name, args).then(() => {})", [name, arguments]
        )

    def run(self, code="", expression="None"):
        """Run code in the kernel, beside the notebook, and return the value of an expression."""
        reply = self.client.execute(code, user_expressions={"value": f"repr({expression})"}, reply=True, timeout=300)
        content = reply["content"]
        content = content if content["status"] != "ok" else content["user_expressions"]["value"]
        assert content["status"] == "ok", "\n".join(content.get("traceback", []))
        return ast.literal_eval(ast.literal_eval(content["data"]["text/plain"]))

    def value(self, expression):
        return self.run("", expression)

    def selected(self, explorer="ex"):
        return self.value(f"{explorer}.selection.ids.tolist()")

    def run_cell(self, index, source=None):
        """Run a cell of the notebook itself, as Shift+Enter would, and wait for it."""
        self.page.evaluate(
            """async ([index, source]) => {
                const notebook = jupyterapp.shell.currentWidget.content;
                notebook.activeCellIndex = index;
                notebook.deselectAll();
                if (source !== null) notebook.activeCell.model.sharedModel.setSource(source);
                await jupyterapp.commands.execute("notebook:run-cell");
            }""",
            [index, source],
        )


def view(page, name, nth=0):
    """A view, once it has been painted."""
    found = page.locator(f'[data-stw-view="{name}"]').nth(nth)
    expect(found).to_have_attribute("data-ready", "true", timeout=PATIENCE * 1000)
    frames(page)
    return found


def frames(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def spot(target, x, y):
    """A point of a view's stage, given in shares of its width and height."""
    stage = target.locator(".stw-stage, .stw-scroller")
    stage = stage if stage.count() else target
    stage.scroll_into_view_if_needed()
    box = stage.bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def drag(target, *path, key=None, release=True):
    page = target.page
    spots = [spot(target, *point) for point in path]
    if key:
        page.keyboard.down(key)
    page.mouse.move(*spots[0])
    page.mouse.down()
    for point in spots[1:]:
        page.mouse.move(*point, steps=4)
    if release:
        page.mouse.up()
    if key:
        page.keyboard.up(key)
    frames(page)


def click(target, x, y, key=None):
    drag(target, (x, y), key=key)


def control(page, name):
    """A control of the first board, unfolded if need be."""
    found = page.locator(f".stw-bar [data-stw-control={name}]").first
    expect(found).to_be_attached()
    if not found.is_visible():
        page.locator(".stw-bar [data-tool=options]").first.click()
    return found


def tool(target, name):
    """A panel's tool, from its menu if it is not in the header."""
    found = target.locator(f".stw-header [data-tool={name}]")
    if not found.is_visible():
        target.locator("[data-stw-control=tools]").click()
    return found


def picture(source):
    """The RGB values of a saved picture, or of a screenshot of an element."""
    source = io.BytesIO(source.screenshot()) if hasattr(source, "screenshot") else source
    return np.asarray(Image.open(source).convert("RGB")).astype(int)


def saved_picture(target):
    with target.page.expect_download() as download:
        tool(target, "download").click()
    return picture(download.value.path())


def count(target):
    return int(target.get_attribute("data-selected"))


def counts(page):
    return set(page.locator("[data-stw-view]").evaluate_all("views => views.map(view => +view.dataset.selected)"))


def pixels(target):
    """A digest of what a view's canvases show, or of its rows."""
    frames(target.page)
    return hash(
        target.evaluate(
            """view => [...view.querySelectorAll("canvas:not([hidden])")].map(canvas => canvas.toDataURL()).join()
                + (view.querySelector(".stw-rows")?.innerHTML ?? "")"""
        )
    )


def show(page, explorer, *views):
    """Export the views and open the page."""
    path = Path(f"{uuid.uuid4().hex}.html").resolve()
    explorer.to_html(path, views)
    page.goto(path.as_uri())
    page.wait_for_function("!document.querySelector('[data-stw-view]:not([data-ready])')")
    frames(page)


def selected(page):
    """The ids that an exported page has selected, where ids are row numbers; otherwise their names."""
    names = page.evaluate("stwidgets.selected()")
    return {int(name) if name.isdecimal() else name for name in names}
