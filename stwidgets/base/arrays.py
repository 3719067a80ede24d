"""Names for the arrays in signatures. NumPy's stubs lose track of dtypes too often for them to be checked."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[Any]
Ints = NDArray[Any]
Mask = NDArray[Any]
