"""What failure reports mean for follow-up: bad actors, and the effect of one report."""
