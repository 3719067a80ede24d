"""Arrays on their way to the browser, where js/src/hub/model.ts unpacks them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stwidgets.base.arrays import Floats

Packed = dict[str, Any]

# Arrays, named for what arrives. They arrive flat, whatever their shape.
Uint8Array = NDArray[np.uint8]
Int8Array = NDArray[np.int8]
Int32Array = NDArray[np.int32 | np.int64]
Float32Array = NDArray[np.float32]
Float64Array = NDArray[np.float64]
Numbers = Float32Array | Float64Array

_AS_THEY_ARE = ("uint8", "int8", "int32", "float32", "float64")


def pack(content: Any) -> Packed:
    """A tree of JSON, with its arrays in a list of buffers. An array that occurs twice is sent once."""
    buffers: dict[bytes, int] = {}

    def visit(node: Any) -> Any:
        if isinstance(node, np.ndarray):
            array = node if node.dtype.name in _AS_THEY_ARE else node.astype(np.int32)
            return {"dtype": array.dtype.name, "buffer": buffers.setdefault(array.tobytes(), len(buffers))}
        if isinstance(node, dict):
            return {key: visit(value) for key, value in node.items()}
        if isinstance(node, list | tuple):
            return [visit(value) for value in node]
        return node.item() if isinstance(node, np.generic) else node

    return {"tree": visit(content), "buffers": list(buffers)}


def compact(values: Floats) -> Numbers:
    """In single precision, unless that would change a whole number or show on an axis."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    size = max(-low, high)
    return values if size > 2**24 or size > 1000 * (high - low) or size < 1e-30 else single
