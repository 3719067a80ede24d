"""Earlier and undone states."""

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")

_MOST_UNDOS = 100


class History(Generic[T]):
    """All that one gesture records makes one entry. A gesture is any value that tells it from the last."""

    def __init__(self, first: T, is_same: Callable[[T, T], bool]) -> None:
        self.entries, self.at = [first], 0
        self._is_same = is_same
        self._gesture = object()

    def record(self, entry: T, gesture: object) -> None:
        if gesture == self._gesture:
            self.entries[self.at] = entry
        else:
            self.entries = [*self.entries[: self.at + 1][-_MOST_UNDOS:], entry]
            self.move(len(self.entries) - 1, gesture)

    def find(self, steps: int) -> int:
        """Where so many steps lead, back if negative, and no further than an end. A step always changes something."""
        found, direction, left = self.at, 1 if steps > 0 else -1, abs(steps)
        for at in range(self.at + direction, len(self.entries) if steps > 0 else -1, direction):
            if left and not self._is_same(self.entries[at], self.entries[found]):
                found, left = at, left - 1
        return found

    def move(self, at: int, gesture: object) -> None:
        self.at, self._gesture = at, gesture
