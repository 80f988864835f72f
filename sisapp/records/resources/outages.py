"""The rules for out-of-service periods."""

from django.forms import BaseForm

from sisapp.accounts.models import Role
from sisapp.records.filters import PeriodFilters
from sisapp.records.models import Outage
from sisapp.records.resources.base import VOIDING, Ending, RecordResource
from sisapp.records.tables.base import State
from sisapp.records.tables.outages import OutageTable
from sisapp.register.models import Facility
from sisapp.register.navigation import Tab


class Outages(RecordResource[Outage]):
    model = Outage
    singular, plural, prefix = "out-of-service period", "out-of-service periods", "O"
    role = Role.ENGINEER  # It changes service time, and so the rate.
    filters, table = PeriodFilters, OutageTable
    tab = Tab("tests", "Out of service", 20)
    empty = (
        "No periods yet. An engineer adds one when a tag is taken out of service, so that the "
        "time does not count as service time."
    )
    columns = ("reference", "tag", "date", "ended", "description", *VOIDING)
    later_dates = ("ended",)
    ending = Ending("ended", "Put back in service", "has ended")

    def state(self, record: Outage) -> State:
        return State("muted", "Ended") if record.ended else State("info", "Out of service")

    def adapt_form(self, form: BaseForm, facility: Facility, record: Outage | None) -> None:
        form.fields["date"].label = "Taken out of service on"


OUTAGES = Outages()
