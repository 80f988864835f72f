"""Follow-up of a plant in operation: build a `Plant`, then `assess` it.

To try a change without assessing the plant again::

    functions = assess(plant).functions
    yearly = functions.planned.changed(intervals={"27-XSV-0001": Interval(12)})
    functions.evaluate(plant.sif("SIF-029"), yearly).met
"""

from .calculator import Calculator, Scenario, View
from .functions import Functions
from .plant import EquipmentType, Failure, Interval, Plant, Settings, Sif, Tag
from .status import PlantStatus, Population, assess
from .verdict import STATES, VIEWS, SifStatus

__all__ = [
    "STATES",
    "VIEWS",
    "Calculator",
    "EquipmentType",
    "Failure",
    "Functions",
    "Interval",
    "Plant",
    "PlantStatus",
    "Population",
    "Scenario",
    "Settings",
    "Sif",
    "SifStatus",
    "Tag",
    "View",
    "assess",
]
