"""The sizes past which work is refused before memory is spent. docs/limits.md lists them."""

from dataclasses import dataclass

from stwidgets.base.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    what: str

    def check(self, size: float, way_out: str) -> None:
        if size > self.most:
            raise InputError(f"That makes {size:,.0f} {self.what}; the limit is {self.most:,}. {way_out}")


UNITS = Limit(5_000_000, "units")
DRAWN_UNITS = Limit(1_000_000, "units to draw")
DRAWN_CELLS = Limit(10_000_000, "values to draw in one view")
STEPS = Limit(100_000, "time steps")
TREND_STEPS = Limit(10_000, "steps to test for a trend")
CELLS = Limit(100_000_000, "cells (units times steps)")
UNPACKED_BYTES = Limit(20_000_000_000, "bytes unpacked from an archive")
VERTICES = Limit(100_000_000, "vertices")
LINKS = Limit(50_000_000, "links between neighbors")
PERMUTATIONS = Limit(10_000_000, "permutations")
FRAMES = Limit(1000, "frames in an animation")
PAGE_BYTES = Limit(400_000_000, "bytes in one page")
CARTOGRAM_UNITS = Limit(100_000, "units in a cartogram")
SCAN_WINDOWS = Limit(10**13, "windows to try in a scan")
EPISODE_SUMS = Limit(2 * 10**12, "sums in a search for episodes")
EPISODE_KEYS = Limit(1_000_000, "nulls (steps times the largest neighborhood)")
EPISODE_COUNTS = Limit(24_000_000, "cells (units times steps) in a search for episodes of counts")
EPISODE_DRAWS = Limit(10**12, "counts to simulate (cells times permutations)")
ALARM_DRAWS = Limit(10**12, "counts to simulate for alarms")
SPREAD_STEPS = Limit(200, "steps of spread")
SIMULATED_EVENTS = Limit(5_000_000, "simulated events, in expectation")
PAIRS = Limit(10**12, "pairs of events")
DENSITY_NODES = Limit(20_000_000, "points at which to take a density")
CLUSTERED = Limit(10_000, "first events to cluster")
