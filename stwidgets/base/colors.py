"""Colors that mean the same wherever they appear."""

import numpy as np

# These two depend on the theme, so the front end has their values.
MISSING, QUIET = "missing", "quiet"

# GeoDa's, fixed by label whichever classes are present.
BY_LABEL = {
    "High-High": "#e31a1c",
    "Low-Low": "#1f4fd8",
    "High-Low": "#f7a3a3",
    "Low-High": "#a3b3f7",
    "Hot spot": "#e31a1c",
    "Cold spot": "#1f4fd8",
    "Cluster": "#e31a1c",
    "Outlier": "#e0a800",
    "Positive": "#336ea1",
    "Other positive": "#fdc692",
    "Negative": "#67adc7",
    "Not significant": QUIET,
    "No neighbors": "#a89f8a",
    "Undefined": MISSING,
}

# ColorBrewer, by Cynthia Brewer: YlOrBr, RdBu from blue to red, and Paired.
SEQUENTIAL = ("#fff7bc", "#fee391", "#fec44f", "#fe9929", "#ec7014", "#cc4c02", "#8c2d04")
DIVERGING = ("#2166ac", "#67a9cf", "#d1e5f0", "#fddbc7", "#ef8a62", "#b2182b")
QUALITATIVE = (
    *("#1f78b4", "#33a02c", "#e31a1c", "#ff7f00", "#6a3d9a", "#b15928"),
    *("#a6cee3", "#b2df8a", "#fb9a99", "#fdbf6f", "#cab2d6", "#ffff99"),
)


def ramp(colors: tuple[str, ...], count: int) -> list[str]:
    """So many colors, evenly spaced from the first to the last."""
    channels = np.array([list(bytes.fromhex(color[1:])) for color in colors]).T
    places = np.linspace(0, len(colors) - 1, count)
    mixed = np.array([np.interp(places, range(len(colors)), channel) for channel in channels]).T
    return [f"#{bytes(color.round().astype(np.uint8)).hex()}" for color in mixed]
