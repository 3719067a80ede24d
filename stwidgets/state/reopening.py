"""The still picture where a user is waiting: it is drawn after the widget has gone out, into an output of its own.

To change the widget's output would make the browser draw it anew. So an empty output goes just before it, and gets the
picture later, with a style that hides it while the widget lives. JupyterLab shows it once it reports the widget's loss,
as in a notebook that is opened again without its kernel. A site that strips styles, or has no widgets, shows it too.
"""

import os
import uuid
from base64 import b64encode
from collections.abc import Callable
from typing import Any

from stwidgets.base.notebook import kernel_shell

_COPY = ".jp-OutputArea-child.lm-Widget:has(> * > .stw-still)"
_LOST = "* > .jp-OutputArea-output.jupyter-widgets"  # The second class comes with the words "model not found".
_STYLE = f"""<style>
.stw-still {{ display: none; max-width: 100% }}
{_COPY}:not(:has(+ {_LOST})) {{ display: none }}
{_COPY}:has(+ {_LOST}) .stw-still, .jp-OutputArea-child:not(.lm-Widget) .stw-still {{ display: block }}
{_COPY} + {_LOST} {{ font-size: 0 }}
{_COPY} + {_LOST}::after {{ content: "A still picture. Run the notebook to explore it."; font-size: 13px }}
</style>"""


def is_watched() -> bool:
    """Whether a Jupyter server started the kernel, and not a tool that runs notebooks."""
    return kernel_shell() is not None and "JPY_SESSION_NAME" in os.environ


def show_before_still(bundle: tuple[dict[str, Any], dict[str, Any]], still: Callable[[], bytes | None]) -> None:
    publish, own = kernel_shell().display_pub.publish, {"display_id": uuid.uuid4().hex}
    publish({"text/html": f'<span class="stw-still"></span>{_STYLE}', "text/plain": ""}, transient=own)
    publish(*bundle)
    if (png := still()) is None:
        publish({"text/plain": ""}, transient=own, update=True)
        return
    encoded = b64encode(png).decode()
    image = f'<img class="stw-still" alt="A still picture of the view" src="data:image/png;base64,{encoded}">'
    publish({"text/html": image + _STYLE, "image/png": encoded, "text/plain": ""}, transient=own, update=True)
