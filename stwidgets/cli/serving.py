"""A dashboard served by Voila, from a notebook made for the purpose."""

import gc
import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from stwidgets.base.errors import collecting_warnings
from stwidgets.cli.loading import Job, demo

# The user's names and paths travel in a file beside the notebook, and never become code.
_CELL = "from stwidgets.cli.serving import served\nserved()"
_JOB = "job.pickle"


def served() -> Any:
    """What the served notebook shows."""
    gc.disable()  # Most of the work is importing, and what that makes is never garbage.
    try:
        with collecting_warnings() as warnings:
            explorer, board = (pickle.loads(Path(_JOB).read_bytes()) or demo()).build()
        explorer._state.show_warnings(warnings)
        return board
    finally:
        gc.freeze()
        gc.enable()


def serve(job: Job | None, port: int | None, open_browser: bool) -> int:
    """Without a job, the demo."""
    cell: dict[str, Any] = {
        "cell_type": "code",
        "id": "dashboard",
        "source": _CELL,
        "metadata": {},
        "outputs": [],
        "execution_count": None,
    }
    kernel = {"name": "python3", "display_name": "Python", "language": "python"}
    metadata = {"title": "stwidgets" if job else "stwidgets demo: simulated outbreaks", "kernelspec": kernel}
    with tempfile.TemporaryDirectory(prefix="stwidgets-") as folder:
        Path(folder, _JOB).write_bytes(pickle.dumps(job))
        notebook = Path(folder, "stwidgets.ipynb")
        notebook.write_text(json.dumps({"cells": [cell], "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}))
        command = [
            sys.executable,
            "-m",
            "stwidgets.cli.start_voila",
            str(notebook),
            "--Voila.ip=127.0.0.1",
            f"--Voila.open_browser={open_browser}",
        ]
        command += [] if port is None else [f"--port={port}"]
        # This environment's kernel, whatever else the user has registered as "python3".
        spec = Path(folder, "kernels/python3/kernel.json")
        spec.parent.mkdir(parents=True)
        spec.write_text(
            json.dumps({**kernel, "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]})
        )
        paths = os.pathsep.join(filter(None, [folder, os.environ.get("JUPYTER_PATH")]))
        with subprocess.Popen(command, cwd=folder, env={**os.environ, "JUPYTER_PATH": paths}) as server:
            for stop in (signal.SIGINT, signal.SIGTERM):
                signal.signal(stop, lambda *_: server.terminate())
            return server.wait()
