"""A doubt with its records, as the API and the command give it."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated

from sisapp.core.shapes import Shape, about
from sisapp.followup.doubts.services import SifDoubt
from sisapp.followup.status.shapes.sifs import Doubt


class DoubtSettlement(Shape, frozen=True):
    date: date
    settled_by: str
    reason: str


class DoubtDetail(Doubt, frozen=True):
    sif: str
    title: str
    limit: Annotated[float | None, about("What `value` is held against.")]
    tags: Annotated[Sequence[str], about("The SIF's tags that it concerns.")]
    resource: Annotated[str, about("What `references` refer to: failures or demands.")]
    references: Sequence[str]
    seen: Annotated[str, about("Send it back to settle the doubt only on these records.")]
    settlement: Annotated[DoubtSettlement | None, about("Null while it is open.")]

    @staticmethod
    def of(held: SifDoubt) -> "DoubtDetail":
        doubt, answer = held.doubt, held.doubt.settlement
        return DoubtDetail(
            code=doubt.code,
            value=doubt.value,
            sif=held.sif.number,
            title=held.words.title,
            limit=held.limit,
            tags=doubt.tags,
            resource=held.resource,
            references=doubt.references,
            seen=held.seen,
            settlement=DoubtSettlement(answer.date, answer.settled_by, answer.reason)
            if answer
            else None,
        )
