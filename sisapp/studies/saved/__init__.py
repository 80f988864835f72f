"""Saved studies. A kind declares its inputs, calculation and result; the rest is shared."""
