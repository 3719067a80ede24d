from pathlib import Path

from shiny import App, reactive, ui
from shinywidgets import output_widget, render_widget

import stwidgets as stw


def server(input):
    ex = stw.explore(stw.examples.load("columbus"), "CRIME")
    selected = reactive.value([])
    ex.selection.observe(lambda _: selected.set(ex.selection.ids.tolist()), "mask")

    @render_widget
    def board():
        return ex.dashboard()

    @reactive.effect
    def write():
        Path("selected").write_text(str(selected()))


app = App(ui.page_fluid(output_widget("board", fill=False, fillable=False)), server)
