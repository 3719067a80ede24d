"""Importing the heavy libraries faster, and the optional ones with a clear error."""

import gc
from importlib import import_module
from typing import Any

from stwidgets.base.errors import InputError


def import_quickly(name: str) -> Any:
    """An import makes many objects and no garbage, so the collections that it sets off find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return import_module(name)
    finally:
        if was_enabled:
            gc.enable()


def import_extra(name: str, extra: str, what: str) -> Any:
    """A library that stwidgets is installed without, unless that extra is asked for."""
    try:
        return import_quickly(name)
    except ImportError as error:
        raise InputError(f"{what} need {name.partition('.')[0]}: pip install 'stwidgets[{extra}]'.") from error
