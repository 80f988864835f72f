from sisapp.core.tables import Badge, Figure, Key, Table, page
from sisapp.records.services.demands import DemandRate


def _finding(rate: DemandRate) -> tuple[str, str]:
    if rate.too_frequent:
        return "bad", "Over one a year"
    if rate.above_assumed:
        return "warn", "More demands than assumed"
    if rate.failed:
        return "warn", "Failed on demand"
    if rate.assumed_per_year is None:
        return "muted", "No rate assumed"
    return "good", "Fits the assumption"


class DemandRateTable(Table):
    sif = Key("SIF", linkify=page("sifs-detail"))
    finding = Badge(_finding, order_by=("too_frequent", "above_assumed"))
    demands = Figure(linkify=lambda table, record: table.address("demands", sif=record.sif))
    years = Figure("Years observed")
    per_year = Figure("Demands a year")
    assumed_per_year = Figure("Assumed a year")
    last_year = Figure("Last 12 months")
    failed = Figure()
    trips = Figure("Spurious trips")
    trips_per_year = Figure("Trips a year")
    secondary = ("years", "last_year", "trips_per_year")


def _trip_finding(rate: DemandRate) -> tuple[str, str]:
    if rate.predicted_trips_per_year is None:
        return "muted", "No prediction"
    if rate.trips_above_predicted:
        return "warn", "More trips than predicted"
    return "good", "Fits the prediction"


class TripRateTable(Table):
    sif = Key("SIF", linkify=page("sifs-detail"))
    finding = Badge(_trip_finding, order_by="trips_above_predicted")
    trips = Figure(
        linkify=lambda table, record: table.address("demands", sif=record.sif, kind="spurious")
    )
    expected_trips = Figure("Expected")
    years = Figure("Years observed")
    trips_per_year = Figure("Trips a year")
    predicted_trips_per_year = Figure("Predicted a year")
    secondary = ("years",)
