"""A thread-safe cache that forgets the least recently used entries past a size."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from stwidgets.base.arrays import Array

T = TypeVar("T")


class BoundedCache:
    def __init__(self, capacity: int, size_of: Callable[[Any], int] = lambda _: 1) -> None:
        self.capacity = capacity
        self.size = 0
        self._size_of = size_of
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        # Made outside the lock: two threads may both make it, but neither waits for the other.
        value = make()
        size = self._size_of(value)
        with self._lock:
            if key not in self._entries and size <= self.capacity:
                self._entries[key] = (value, size)
                self.size += size
                while self.size > self.capacity:
                    self.size -= self._entries.popitem(last=False)[1][1]
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.size = 0


def fingerprint(*arrays: Array) -> bytes:
    """A cache key that depends on the arrays' contents alone."""
    digest = hashlib.sha1(usedforsecurity=False)
    for array in arrays:
        digest.update(repr((array.shape, array.dtype.str)).encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()
