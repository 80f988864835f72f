"""Each SIF's demands and trips, beside the rate of spurious trips that its design predicts."""

from dataclasses import replace
from datetime import date

from sisapp.followup.models import FacilityStatus
from sisapp.records.services.demands import DemandRate, demand_rates


def rates_with_prediction(status: FacilityStatus, as_of: date) -> list[DemandRate]:
    """The prediction is that of the stored status, whatever the day asked for."""
    sifs = status.facility.sif_statuses.order_by()
    predicted = dict(sifs.values_list("sif__sif", "data__spurious_trips_per_year"))
    return [
        replace(rate, predicted_trips_per_year=predicted.get(rate.sif))
        for rate in demand_rates(status.facility, as_of)
    ]
