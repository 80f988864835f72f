import django_tables2 as tables
from django.urls import reverse

from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Table, page
from sisapp.studies.fleet.services import Fleet, FleetFacility


def _spread(fleet: Fleet) -> tuple[str, str]:
    if fleet.lambda_mean is None:
        return "muted", "Too little to pool"
    return ("warn", "Rates differ") if fleet.differs else ("info", "No clear difference")


class FleetTable(Table):
    type = tables.Column("Equipment type", linkify=page("fleet-type"))
    facilities = Figure(accessor="size")
    du_failures = Figure("DU failures")
    examined_hours = Figure("Examined time", show=formats.hours)
    lambda_mean = Figure("Fleet's mean rate (/h)", show=formats.scientific)
    spread = Badge(_spread, "Between facilities", order_by="differs")
    secondary = ("facilities", "du_failures", "examined_hours")


def _population(record: FleetFacility) -> str:
    return reverse("populations-detail", args=[record.facility, record.type])


class FleetFacilityTable(Table):
    facility = Key(linkify=_population)
    du_failures = Figure("DU failures")
    examined_hours = Figure("Examined time", show=formats.hours)
    lambda_observed = Figure("Observed", show=formats.scientific)
    lower = Figure("90 % range from", show=formats.scientific)
    upper = Figure("90 % range to", show=formats.scientific)
    lambda_pooled = Figure("Pooled", show=formats.scientific)
    lambda_design = Figure("Design", show=formats.scientific)
    lambda_in_use = Figure("In use", show=formats.scientific)
    secondary = ("examined_hours", "lower", "upper", "lambda_design", "lambda_in_use")
