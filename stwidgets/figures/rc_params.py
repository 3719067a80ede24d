"""The few settings that matplotlib takes only from its rcParams, which all threads share."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib

_ONE_AT_A_TIME = threading.RLock()


class _Text(str):
    pass


class _Whole(int):
    pass


class _Number(float):
    pass


# A value of ours is a new object, and so can be told from an equal one that someone else has set since.
_MARKED = {str: _Text, bool: _Whole, int: _Whole, float: _Number}


@contextmanager
def overriding(settings: dict[str, Any]) -> Iterator[None]:
    """As `rc_context`, but that puts back every setting, and so undoes what other threads have set meanwhile."""
    params: Any = matplotlib.rcParams  # Its _get and _set skip validation. matplotlib promises to keep them.
    with _ONE_AT_A_TIME:
        before = {name: params._get(name) for name in settings}
        ours = {name: _MARKED[type(value)](value) for name, value in settings.items() if value != before[name]}
        try:
            for name, value in ours.items():
                params._set(name, value)
            yield
        finally:
            for name, value in ours.items():
                if params._get(name) is value:
                    params._set(name, before[name])
