"""What can be known of the notebook that we run in, without importing anything for it."""

import os
import sys
from typing import Any


def kernel_shell() -> Any:
    """IPython's shell, if it is a Jupyter kernel's."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def is_voila() -> bool:
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila") or "VOILA_REQUEST_URL" in os.environ
