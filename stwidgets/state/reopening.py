"""The still picture for a notebook that is opened again without its kernel.

JupyterLab shows an output's widget and never its picture, even when the widget is lost. So a hidden copy of the picture
goes into an output of its own, just before, with a style that reveals it once JupyterLab reports the loss.
"""

import os
import struct
from base64 import b64encode

from stwidgets.base.notebook import kernel_shell

_COPY = ".jp-OutputArea-child:has(> * > .stw-still)"
_LOST = "* > .jp-OutputArea-output.jupyter-widgets"  # The second class comes with the words "model not found".
_STYLE = f"""<style>
{_COPY}:not(:has(+ {_LOST})) {{ display: none }}
{_COPY}:has(+ {_LOST}) .stw-still {{ display: block !important }}
{_COPY} + {_LOST} {{ font-size: 0 }}
{_COPY} + {_LOST}::after {{ content: "A still picture. Run the notebook to explore it."; font-size: 13px }}
</style>"""


def keep_for_reopening(png: bytes) -> None:
    """Call this just before the widget is displayed. It does nothing unless a Jupyter server started the kernel."""
    shell = kernel_shell()
    if shell is None or "JPY_SESSION_NAME" not in os.environ:
        return
    width, height = struct.unpack(">II", png[16:24])
    # As a background, so that a site which strips styles shows nothing, and not the picture twice.
    background = f"url(data:image/png;base64,{b64encode(png).decode()}) 0 0 / contain no-repeat"
    style = f"display: none; max-width: {width}px; aspect-ratio: {width} / {height}; background: {background}"
    copy = f'<div class="stw-still" role="img" aria-label="A still picture of the view" style="{style}"></div>'
    shell.display_pub.publish({"text/html": copy + _STYLE, "text/plain": ""})
