"""Cases and people by age, sex and so on, and the standardized figures that follow from them."""
