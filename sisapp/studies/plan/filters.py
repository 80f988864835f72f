from collections.abc import Callable
from typing import Any

# By the value of `show`: its label, and the test that a row must pass.
Choices = dict[str, tuple[str, Callable[[Any], object]]]


TAG_CHOICES: Choices = {
    "": ("Changed", lambda tag: tag.changes),
    "shorter": ("Shorter", lambda tag: tag.planned.test_months < tag.in_force.test_months),
    "longer": ("Longer", lambda tag: tag.planned.test_months > tag.in_force.test_months),
    "all": ("All", lambda tag: True),
}


SIF_CHOICES: Choices = {
    "": ("All", lambda sif: True),
    "unreachable": ("No interval is enough", lambda sif: sif.unreachable),
    "binds": ("Near its limit", lambda sif: sif.binds),
}
