"""What records mean for follow-up: due tests, bad actors, and the effect of one report."""
