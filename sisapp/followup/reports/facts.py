"""Everything that a report is made from, read at one moment."""

from dataclasses import dataclass, fields
from datetime import date, datetime, time
from functools import cached_property
from typing import Any, TypeVar, cast

from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from calc.followup import Failure, Plant, PlantStatus, SifStatus
from sisapp.core.database import snapshot
from sisapp.followup.models import Alert
from sisapp.followup.periods.services import Chain, chains_of
from sisapp.followup.reports.earlier import Earlier, last_report
from sisapp.followup.reports.rows import (
    ActionRow,
    BypassRow,
    CorrectionRow,
    DemandRow,
    FailureRow,
    ImprovementRow,
    ProofTestRow,
    RevisionRow,
    VoidedFailureRow,
)
from sisapp.followup.status import shapes
from sisapp.followup.status.services import whole_of
from sisapp.followup.status.states import rank_of
from sisapp.followup.status.storing import compute
from sisapp.records.models import Bypass, Demand, FailureReport, ProofTest
from sisapp.records.services.actions import open_actions
from sisapp.records.services.demands import DemandRate, demand_rates
from sisapp.register.corrections import REPLACEMENTS, corrections
from sisapp.register.models import Facility
from sisapp.register.shapes import Correction

R = TypeVar("R")
_IMPROVED = (Alert.Topic.SIF_EDITED, Alert.Topic.SETTINGS)


@dataclass(frozen=True)
class Facts:
    """The records are those of the period, without the voided; the status is of its last day."""

    facility: Facility
    start: date
    end: date
    assessed: PlantStatus
    status: shapes.Status
    sif_names: dict[str, str]
    rnnp_categories: dict[str, str]
    failures: list[FailureRow]
    voided_failures: list[VoidedFailureRow]
    unreviewed: int
    tests: list[ProofTestRow]
    tested_before: dict[str, date]
    demands: list[DemandRow]
    demand_rates: list[DemandRate]
    bypasses: list[BypassRow]
    chains: list[Chain]
    revisions: list[RevisionRow]
    corrections: list[CorrectionRow]
    replacements: list[CorrectionRow]
    improvements: list[ImprovementRow]
    actions: list[ActionRow]
    record_gap: shapes.RecordGap | None
    earlier: Earlier | None

    @cached_property
    def worst_first(self) -> list[SifStatus]:
        return sorted(self.assessed.sifs.values(), key=lambda s: (rank_of(s), s.sif.number))

    @cached_property
    def left_out(self) -> list[Failure]:
        """The DU failures from before the day from which the records are complete."""
        plant = self.assessed.plant
        early = (f for f in plant.failures if f.date < (plant.settings.records_from or date.min))
        return sorted(early, key=lambda failure: (failure.date, failure.reference))

    def inputs(self) -> dict[str, object]:
        """Enough to calculate the report again: `plant` holds the fields of `calc`'s Plant."""
        plant = self.assessed.plant
        return {
            "plant": {
                "as_of": plant.as_of,
                "settings": _values(plant.settings),
                "types": [_values(held) for held in plant.types.values()],
                "tags": [tag._asdict() for tag in plant.tags.values()],
                "failures": [failure._asdict() for failure in plant.failures],
                "unclassed": [report._asdict() for report in plant.unclassed],
                "deferrals": [deferral._asdict() for deferral in plant.deferrals],
                "demands": {sif: own._asdict() for sif, own in plant.demands.items()},
                "settlements": {
                    sif: [settlement._asdict() for settlement in own]
                    for sif, own in plant.settlements.items()
                },
                "sifs": [
                    _values(sif) | {"groups": [group.as_json() for group in sif.groups]}
                    for sif in plant.sifs
                ],
            },
            **{name: getattr(self, name) for name in _KEPT},
            "demand_rates": [_values(rate) for rate in self.demand_rates],
        }


_KEPT = (
    "sif_names", "rnnp_categories", "failures", "voided_failures", "tests", "tested_before",
    "demands", "bypasses", "revisions", "corrections", "replacements", "improvements", "actions",
)  # fmt: skip


def _values(instance: Any) -> dict[str, object]:
    return {field.name: getattr(instance, field.name) for field in fields(instance)}


def _rows(row: type[R], records: QuerySet[Any], **lookups: str) -> list[R]:
    """Each key is read from the model's field of that name, unless `lookups` names another."""
    keys = list(row.__annotations__)
    values = records.order_by("date", "reference").values_list(*(lookups.get(k, k) for k in keys))
    return [cast(R, dict(zip(keys, record, strict=True))) for record in values]


def _rnnp_categories(facility: Facility, plant: Plant, start: date) -> dict[str, str]:
    """By tag: its own, else that of its type at the period's end, else at the start."""
    usual = dict(facility.equipmenttype_set.values_list("type", "rnnp_category"))
    own = dict(facility.tag_set.order_by().values_list("tag", "rnnp_category"))
    return {
        name: category
        for name, tag in plant.tags.items()
        if (category := own[name] or usual[tag.type] or usual[tag.type_failing_on(start)])
    }


def gather(facility: Facility, start: date, end: date) -> Facts:
    def of_period(model: Any, voided: bool = False) -> QuerySet[Any]:
        return model.objects.filter(facility=facility, voided=voided, date__range=(start, end))

    began = timezone.make_aware(datetime.combine(start, time.min))
    with snapshot():
        computed = compute(facility, end)
        status = whole_of(computed)
        earlier = ProofTest.objects.filter(
            facility=facility,
            voided=False,
            kind=ProofTest.Extent.FULL,
            leak_test=False,
            date__lt=start,
        )
        bypasses = Bypass.objects.filter(facility=facility, voided=False, date__lte=end)
        reports = FailureReport.objects.filter(facility=facility, voided=False, date__lte=end)
        # What was deleted comes first, so that no long list of edits pushes it out of the table.
        unapproved = sorted(
            corrections(facility, began, replacements=True), key=lambda c: not c.text
        )
        return Facts(
            facility=computed.status.facility,
            start=start,
            end=end,
            assessed=computed.assessed,
            status=status,
            sif_names=dict(facility.sif_set.values_list("sif", "name")),
            rnnp_categories=_rnnp_categories(facility, computed.assessed.plant, start),
            failures=_rows(
                FailureRow,
                of_period(FailureReport),
                tag="tag__tag",
                mode="failure_mode__code",
                mode_name="failure_mode__name",
                found_by="detection__name",
                found_by_code="detection__code",
            ),
            voided_failures=_rows(
                VoidedFailureRow, of_period(FailureReport, voided=True), tag="tag__tag"
            ),
            unreviewed=reports.filter(needs_review=True).count(),
            tests=_rows(
                ProofTestRow,
                of_period(ProofTest),
                tag="tag__tag",
                failure="failure__reference",
                failure_class="failure__counted_as",
            ),
            tested_before=dict(earlier.order_by().values_list("tag__tag").annotate(Max("date"))),
            demands=_rows(DemandRow, of_period(Demand), sif="sif__sif"),
            demand_rates=demand_rates(facility, end, since=start),
            bypasses=_rows(
                BypassRow,
                bypasses.exclude(ended__lt=start),
                tag="tag__tag",
            ),
            chains=chains_of(facility, status.populations),
            revisions=_revisions(facility, start),
            corrections=[_dated(c) for c in unapproved if c.edit.resource != REPLACEMENTS],
            replacements=[_dated(c) for c in unapproved if c.edit.resource == REPLACEMENTS],
            improvements=[
                _improvement(alert)
                for alert in facility.alert_set.filter(kind__in=_IMPROVED, raised_at__gte=began)
            ],
            actions=_rows(ActionRow, open_actions(facility, on=end)),
            record_gap=computed.status.stored.record_gap,
            earlier=last_report(facility, end),
        )


def _dated(change: Correction) -> CorrectionRow:
    return CorrectionRow(date=timezone.localdate(change.at), by=change.actor, text=str(change))


def _improvement(alert: Alert) -> ImprovementRow:
    """One that came from the facility's settings has no SIF: its text names them."""
    sif = "" if alert.kind == Alert.Topic.SETTINGS else alert.subject
    return ImprovementRow(date=timezone.localdate(alert.raised_at), sif=sif, text=alert.message)


def _revisions(facility: Facility, start: date) -> list[RevisionRow]:
    """Up to the day of the report, since they may already answer what it recommends."""
    since = Q(decided_at=None) | Q(decided_at__date__gte=start) | Q(effective__gte=start)
    revisions = facility.interval_revisions.filter(since).defer("raised_effect", "new_schedules")
    return [
        RevisionRow(
            reference=revision.reference,
            title=revision.title,
            state=revision.state,
            effective=revision.effective,
            author=revision.author,
            decided_by=revision.decided_by,
            decision_note=revision.decision_note,
            changes=revision.effect["changes"],
            past_limit=revision.latest_effect.past_limit,
            lines=revision.latest_effect.lines,
            justified=revision.latest_effect.to_justify,
            correction=revision.correction,
            approval_caveat=revision.approval_caveat,
        )
        for revision in revisions.order_by("id")
    ]
