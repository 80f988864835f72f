"""Saved studies. A technique declares its inputs, calculation and result; the rest is shared."""

from typing import Any

# A saved study's inputs or result, as stored in JSON. Each technique has keys of its own.
Values = dict[str, Any]
