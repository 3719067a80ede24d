import marimo

app = marimo.App(width="full")


@app.cell
def _():
    import pathlib

    import marimo as mo

    import stwidgets as stw

    ex = stw.explore(stw.examples.load("columbus"), "CRIME")
    selected, set_selected = mo.state(ex.selection.ids)
    ex.selection.observe(lambda _: set_selected(ex.selection.ids), "mask")
    again = mo.ui.button(label="Again", value=0, on_click=lambda runs: runs + 1)
    return again, ex, mo, pathlib, selected


@app.cell
def _(again, ex, mo):
    mo.vstack([again, mo.md(f"Run {again.value}"), ex.box_plot()])


@app.cell
def _(again, ex):
    _ = again.value
    ex  # noqa: B018


@app.cell
def _(pathlib, selected):
    _ = pathlib.Path("selected").write_text(str(selected().tolist()))
