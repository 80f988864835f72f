"""Saved studies. A technique declares its inputs, calculation and result; the rest is shared."""
