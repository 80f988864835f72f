"""The rules for SIFs."""

from sisapp.core.errors import Refused
from sisapp.register.filters import SifFilters
from sisapp.register.models import Sif, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources.base import Batch, Outcome, Resource
from sisapp.register.resources.drafts import Draft
from sisapp.register.resources.files import SifFiles
from sisapp.register.structure import clean_groups, tags_in


class Sifs(Resource[Sif]):
    model = Sif
    singular, plural = "SIF", "SIFs"
    filters = SifFilters
    files = SifFiles()
    hints = ("name",)
    bulk_columns = (
        "system", "sil_target", "pfd_target", "target_source", "demands_per_year", "method",
        "max_response_seconds", "mrt_hours", "mttr_hours", "retired",
    )  # fmt: skip
    columns = (
        "sif", "name", "sil_target", "pfd_target", "pfh_target", "target_source", "demand_mode",
        "demands_per_year", "method", "description", "scope", "system", "equipment_under_control",
        "pid_reference", "safe_state", "trip_point", "trip_principle", "max_response_seconds",
        "mrt_hours", "mttr_hours", "fault_response", "reset", "assumptions", "retired", "groups",
    )  # fmt: skip
    derived = ("followed_from",)
    calculated = (
        "sil_target", "pfd_target", "pfh_target", "demand_mode", "demands_per_year", "method",
        "max_response_seconds", "mrt_hours", "mttr_hours", "retired", "groups",
    )  # fmt: skip

    def check(self, batch: Batch[Sif]) -> None:
        tags = _tags(batch, [draft.new for draft in batch.drafts])
        names = {key: str(tag) for key, tag in tags.items()}
        for draft in batch.drafts:
            _check_target(draft)
            try:
                draft.new.groups = clean_groups(draft.new.groups, lambda t: names.get(fold(t)))
            except Refused as refusal:
                draft.refuse("groups", refusal.problems[0].message)

    def saved(self, batch: Batch[Sif], outcome: Outcome[Sif]) -> None:
        sifs = outcome.added + outcome.changed
        tags, link = _tags(batch, sifs), Sif.tags.through
        link.objects.filter(sif__in=outcome.changed).delete()
        link.objects.bulk_create(
            link(sif_id=sif.pk, tag_id=tags[fold(name)].pk)
            for sif in sifs
            for name in set(tags_in(sif.groups))
        )


def _tags(batch: Batch[Sif], sifs: list[Sif]) -> dict[str, Tag]:
    names = {fold(name) for sif in sifs for name in tags_in(sif.groups)}
    return Tag.lookup(batch.facility, names)


def _check_target(draft: Draft[Sif]) -> None:
    sif = draft.new
    high = sif.demand_mode == Sif.DemandMode.HIGH
    used, unused = ("pfh_target", "pfd_target") if high else ("pfd_target", "pfh_target")
    band = float(f"1e-{sif.sil_target + (4 if high else 0)}")
    if (getattr(sif, used) or 0) > band:
        draft.refuse(used, f"Is looser than SIL {sif.sil_target}, which needs below {band:g}.")
    if getattr(sif, unused) is not None:
        draft.refuse(unused, f"A {sif.demand_mode}-demand SIF is judged by {used[:3].upper()}.")
    if not high and (sif.demands_per_year or 0) > 1:
        draft.refuse("demand_mode", "More than one demand a year is high demand.")


SIFS = Sifs()
