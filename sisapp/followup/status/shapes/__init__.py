"""The status as typed values, which storage, pages, the API and its schema share.

To add a key, declare it in its class and fill it in that class's `of`. A stored status whose
shape differs from these declarations is computed again.
"""

from sisapp.followup.status.shapes.facility import (
    Counts,
    DeferredTest,
    FailurePattern,
    History,
    OverdueTest,
    PopulationHistory,
    RecordGap,
    Status,
    Stored,
)
from sisapp.followup.status.shapes.populations import (
    IntervalProposal,
    PartialOption,
    PeriodEstimate,
    Population,
)
from sisapp.followup.status.shapes.sifs import (
    SifCalculation,
    SifStatus,
    TrendMark,
    TrendPoint,
    ViewCalculation,
)

__all__ = [
    "Counts",
    "DeferredTest",
    "FailurePattern",
    "History",
    "IntervalProposal",
    "OverdueTest",
    "PartialOption",
    "PeriodEstimate",
    "Population",
    "PopulationHistory",
    "RecordGap",
    "SifCalculation",
    "SifStatus",
    "Status",
    "Stored",
    "TrendMark",
    "TrendPoint",
    "ViewCalculation",
]
