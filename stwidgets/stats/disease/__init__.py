"""Cases in a population: rates, their tests, the scan and the cartogram."""
