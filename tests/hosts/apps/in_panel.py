from pathlib import Path

import panel as pn

import stwidgets as stw

pn.extension("ipywidgets")
ex = stw.explore(stw.examples.load("columbus"), "CRIME")
ex.selection.observe(lambda _: Path("selected").write_text(str(ex.selection.ids.tolist())), "mask")
pn.pane.IPyWidget(ex.dashboard(), sizing_mode="stretch_width").servable()
