"""What a SIF's demands and lost days say against it, whatever its state is.

A met SIF with a caution is disputed, and does not count as on target. The SIF's page and the
follow-up report give the cautions in these words.
"""

from collections.abc import Iterator
from typing import NamedTuple

from calc.followup import SifStatus
from calc.followup.impairment import defeated_too_long
from sisapp.records.services.demands import DemandRate


class Caution(NamedTuple):
    finding: str
    remedy: str
    urgent: bool = False

    def __str__(self) -> str:
        return f"{self.finding} {self.remedy}"


def demand_cautions(rate: DemandRate, status: SifStatus | None) -> Iterator[Caution]:
    """Without what the sentence of an unverified SIF says, or an engineer has settled."""
    leading = status.doubts[:1] if status and status.state == "unverified" else ()
    said = {doubt.code for doubt in (*status.settled_doubts, *leading)} if status else set()
    if rate.failed and "failed_demand" not in said:
        demands = f"{rate.failed:,} demand{'s' * (rate.failed > 1)}"
        yield Caution(f"It failed on {demands}.", "Find the cause.", urgent=True)
    if rate.too_frequent and "demand_rate" not in said:
        yield Caution(
            "It is demanded more than once a year, but its target is for low demand "
            f"({rate.last_year:,} in the last year, and {rate.per_year:.1f} a year on average).",
            "Remove the cause, or change the SIF to high demand and check its SIL target.",
            urgent=True,
        )
    elif rate.above_assumed and not rate.too_frequent:
        yield Caution(
            "It is demanded clearly more often than its risk analysis assumes.",
            "Check its SIL target.",
        )


def downtime_cautions(status: SifStatus) -> Iterator[Caution]:
    """Nothing for a SIF that cannot act today, since that is said first."""
    too_long = defeated_too_long(status.sif, status.share_defeated)
    if too_long and not status.defeated:
        yield Caution(f"It {too_long}.", "Check the compensating measures.")
