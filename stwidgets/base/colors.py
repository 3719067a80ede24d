"""Colors that mean the same wherever they appear."""

MISSING = "#5c5c5c"
QUIET = "quiet"  # The theme's gray for "nothing to report"; the front end knows its value.

# GeoDa's, fixed by label whichever classes are present.
BY_LABEL = {
    "High-High": "#e31a1c",
    "Low-Low": "#1f4fd8",
    "High-Low": "#f7a3a3",
    "Low-High": "#a3b3f7",
    "Hot spot": "#e31a1c",
    "Cold spot": "#1f4fd8",
    "Positive": "#336ea1",
    "Other positive": "#fdc692",
    "Negative": "#67adc7",
    "Not significant": QUIET,
    "No neighbors": "#a89f8a",
    "Undefined": MISSING,
}
