"""Units that are the cells of a grid: those laid over events, and those of a raster."""
