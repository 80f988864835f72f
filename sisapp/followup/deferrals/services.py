"""What a deferral would do to each SIF, from the stored rates."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated

from django.db.models import Q

from calc.followup import deferrals
from calc.followup.plant import Deferral
from sisapp.core.errors import Refused
from sisapp.core.shapes import Shape, about
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status.services import functions_for
from sisapp.followup.status.states import STANDINGS, standing_of
from sisapp.records import models
from sisapp.records.resources.deferrals import has_no_such_test
from sisapp.register.inputs import cleaned, named
from sisapp.register.models import Sif, Tag
from sisapp.register.resources import TAGS, Row


class DeferredSif(Shape, frozen=True):
    sif: str
    name: str
    measure: Annotated[str, about("`PFD`, or `PFH` for a SIF in high demand.")]
    limit: float | None
    now: float | None
    over_gap: Annotated[float | None, about("With this and every approved deferral's gap.")]
    met_now: bool
    met_over_gap: bool
    status: Annotated[str, about("Today, with every check.", enum=[*STANDINGS])]


class DeferralEffect(Shape, frozen=True):
    last_test: date | None
    due: date | None
    gap_months: Annotated[float | None, about("Null if no test is on record; `sifs` is empty.")]
    sifs: Annotated[Sequence[DeferredSif], about("Those that end past their limits come first.")]

    @property
    def past_limit(self) -> int:
        return sum(not sif.met_over_gap for sif in self.sifs)


def effect_of(status: FacilityStatus, tag: Tag, kind: str, until: date) -> DeferralEffect:
    """The effect of doing the tag's next test of this kind on the day `until`."""
    using = Sif.objects.filter(Q(tags=tag) | Q(tags__parent=tag)).values("pk")
    sifs = {s.sif: s for s in Sif.objects.filter(pk__in=using).exclude(retired__lte=status.as_of)}
    functions = functions_for(status, sifs.values(), [tag.tag])
    deferral = Deferral(tag.tag, kind, status.as_of, until)
    gap = deferrals.gap_months(functions.plant, deferral)
    statuses = functions.statuses()
    rows = [
        DeferredSif(
            sif=sif.number,
            name=sifs[sif.number].name,
            measure="PFH" if sif.high_demand else "PFD",
            limit=sif.limit,
            now=before.value,
            over_gap=after.value,
            met_now=before.met,
            met_over_gap=after.met,
            status=standing_of(statuses[sif.number]),
        )
        for sif, before, after, *_ in deferrals.effect_of(functions, deferral)
        if gap is not None and before and after
    ]
    return DeferralEffect(
        last_test=deferrals.last_test(functions.plant, deferral),
        due=tag.due_tests.filter(kind=kind).values_list("due", flat=True).first(),
        gap_months=gap,
        sifs=sorted(rows, key=lambda row: (row.met_over_gap, row.sif)),
    )


def preview(status: FacilityStatus, given: Row) -> DeferralEffect:
    """The effect of a deferral that is not saved yet, or `Refused`."""
    values = cleaned(models.Deferral, {name: given.get(name) for name in ("tag", "kind", "until")})
    tag = named(TAGS, status.facility, values["tag"])
    if why := has_no_such_test(tag, values["kind"]):
        raise Refused(why, "tag")
    return effect_of(status, tag, values["kind"], values["until"])
