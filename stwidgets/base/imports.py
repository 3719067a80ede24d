"""Importing the heavy libraries faster."""

import gc
from importlib import import_module
from typing import Any


def import_quickly(name: str) -> Any:
    """An import makes many objects and no garbage, so the collections that it sets off find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return import_module(name)
    finally:
        if was_enabled:
            gc.enable()
