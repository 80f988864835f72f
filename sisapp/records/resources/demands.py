"""The rules for demands and spurious trips."""

from sisapp.records.filters import DemandFilters
from sisapp.records.models import Demand
from sisapp.records.resources.base import VOIDING, RecordResource
from sisapp.records.tables.base import State
from sisapp.records.tables.demands import DemandTable
from sisapp.register.navigation import Tab


class Demands(RecordResource[Demand]):
    model = Demand
    singular, plural, prefix = "demand or trip", "demands and trips", "D"
    filters, table = DemandFilters, DemandTable
    tab = Tab("demands", "Demands and trips", 0)
    empty = "No demands or spurious trips yet. Add one when a SIF acts."
    columns = (
        "reference", "sif", "date", "kind", "result", "response_seconds", "description", *VOIDING,
    )  # fmt: skip

    def state(self, record: Demand) -> State:
        if record.result == Demand.Result.FAIL:
            return State("bad", "Failed")
        return State("good", "Reached safe state")


DEMANDS = Demands()
