"""Earlier and undone selections."""

from collections import deque
from collections.abc import Hashable

import numpy as np

from stwidgets.base.arrays import Mask

_MOST = 100


class History:
    def __init__(self) -> None:
        self._earlier, self._undone = deque[bytes](maxlen=_MOST), deque[bytes]()
        self._gesture: Hashable = None

    def leave(self, mask: Mask, gesture: Hashable) -> None:
        """All the changes of one gesture make one entry. None is a gesture of its own."""
        if gesture is None or gesture != self._gesture:
            self._earlier.append(_packed(mask))
        self._gesture = gesture
        self._undone.clear()

    def step(self, mask: Mask, *, back: bool) -> Mask | None:
        """The nearest selection that differs from this one, if there is one."""
        source, target = (self._earlier, self._undone) if back else (self._undone, self._earlier)
        self._gesture = None
        while source:
            if (found := source.pop()) != _packed(mask):
                target.append(_packed(mask))
                return np.unpackbits(np.frombuffer(found, np.uint8), count=len(mask)).view(bool)
        return None


def _packed(mask: Mask) -> bytes:
    return np.packbits(mask).tobytes()
