from sisapp.followup.models.alerts import Alert, AlertMail
from sisapp.followup.models.doubts import SettledDoubt
from sisapp.followup.models.indicators import IndicatorCache, IndicatorTarget
from sisapp.followup.models.periods import ClosedPeriod
from sisapp.followup.models.reports import Report
from sisapp.followup.models.revisions import Revision
from sisapp.followup.models.status import DueTest, FacilityStatus, SifStatus

__all__ = [
    "Alert",
    "AlertMail",
    "ClosedPeriod",
    "DueTest",
    "FacilityStatus",
    "IndicatorCache",
    "IndicatorTarget",
    "Report",
    "Revision",
    "SettledDoubt",
    "SifStatus",
]
