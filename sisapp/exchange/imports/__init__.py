"""The list of a facility's imports, and taking one back."""
