from sisapp.followup.models.periods import ClosedPeriod
from sisapp.followup.models.status import DueTest, FacilityStatus, SifStatus

__all__ = ["ClosedPeriod", "DueTest", "FacilityStatus", "SifStatus"]
