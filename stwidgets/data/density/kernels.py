"""The kernels, as functions of u: the distance over the bandwidth. All end at u = 1."""

import math

import numpy as np

from stwidgets.base.compiled import inlined

KERNELS = ("quartic", "gaussian", "epanechnikov")
_QUARTIC, _GAUSSIAN = 0, 1
_DEVIATIONS = 3.0  # Of the Gaussian, within the bandwidth.
_FALL = _DEVIATIONS**2 / 2
_GAUSSIAN_WITHIN = math.erf(_DEVIATIONS / math.sqrt(2))

# Beneath `height`, over the disc of radius 1.
VOLUMES = np.pi * np.array([1 / 3, -math.expm1(-_FALL) / _FALL, 1 / 2])


@inlined
def height(kernel: int, square: float) -> float:
    """1 at the center. `square` is u²."""
    rest = max(0.0, 1 - square)
    if kernel != _GAUSSIAN:
        return rest * rest if kernel == _QUARTIC else rest
    # The series of exp(-x / 16), squared four times, is good to 1e-7 and runs on vectors, which exp does not.
    x = min(square, 1.0) * (_FALL / 16)
    root = 1 - x * (1 - x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5 * (1 - x / 6 * (1 - x / 7))))))
    root *= root
    root *= root
    root *= root
    return root * root if rest > 0 else 0.0


@inlined
def tail(kernel: int, u: float) -> float:
    """On a line, the share of an event that lies beyond u on one side: 1/2 at the event itself."""
    if u >= 1:
        return 0.0
    if kernel == _GAUSSIAN:
        return 0.5 - 0.5 * math.erf(u * _DEVIATIONS / math.sqrt(2)) / _GAUSSIAN_WITHIN
    if kernel == _QUARTIC:
        return (1 - u) ** 3 * (8 + u * (9 + 3 * u)) / 16
    return (1 - u) ** 2 * (2 + u) / 4
