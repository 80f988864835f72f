"""Indicators by month, the targets that a facility sets for them, and their direction."""
