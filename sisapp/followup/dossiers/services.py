"""What a facility's records say of one equipment type, as a document to print."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from django.db.models import QuerySet
from django.template.loader import render_to_string

from calc.engine.inputs import listed
from calc.followup import Plant
from calc.followup.experience import Unit, units_of
from calc.followup.operated import Late
from calc.followup.rates import Estimate
from sisapp import __version__
from sisapp.core import formats
from sisapp.core.database import snapshot
from sisapp.core.formats import scientific
from sisapp.followup.dossiers.failures import PRINTED, Reported, failures, reported_of
from sisapp.followup.dossiers.rates import rates
from sisapp.followup.doubts.services import SifDoubt, doubts_in, sifs_in_doubt
from sisapp.followup.reports.document import (
    TAG,
    Column,
    Place,
    Section,
    Table,
    figure,
    footer,
    key,
    pages_of,
    workbook,
)
from sisapp.followup.reports.sifs import doubt_tables
from sisapp.followup.status.reasons import lateness
from sisapp.followup.status.services import current_status, functions_for
from sisapp.followup.status.shapes import RecordGap
from sisapp.records.models import FailureClass, Replacement
from sisapp.records.models.replacements import ever_of_type
from sisapp.register.models import EquipmentType, Tag

# These two do not speak against the rate. An unreviewed report counts by its suggested class, and
# the time since a unit's last test is not examined time.
_UNREVIEWED, _LATE = "Failure reports that await review", "Units that are tested late"
_PAIRS = (key("Subject"), Column("Finding"))


@dataclass(frozen=True)
class Dossier:
    type: EquipmentType
    data_version: int
    plant: Plant
    """It holds at least the tags that have, or have had, a unit of this type."""
    estimate: Estimate
    serials: Mapping[tuple[str, date], str]
    """By tag and the day on which the unit went in."""
    reports: Sequence[Reported]
    left_out: Sequence[Reported]
    """The DU failures from before the records are complete."""
    doubts: Sequence[SifDoubt]
    late: Mapping[str, Late]
    record_gap: RecordGap | None

    @property
    def title(self) -> str:
        return f"Prior-use dossier: {self.type}"

    @cached_property
    def units(self) -> list[Unit]:
        every = (unit for tag in self.plant.tags.values() for unit in units_of(tag))
        own = (u for u in every if u.type == self.type.type and u.installed <= self.plant.as_of)
        return sorted(own, key=lambda unit: (unit.tag.name, unit.installed))

    def cover(self) -> list[tuple[str, str]]:
        held, facility = self.type, self.type.facility
        source = ", ".join(filter(None, [held.get_source_display(), held.source_reference]))
        life = held.useful_life_years
        particulars = {
            "Manufacturer": held.manufacturer,
            "Model": held.model,
            "Source of the design rates": source,
            "Useful life": life and f"{life:g} years",
            "Systematic capability": held.systematic_capability
            and f"SC {held.systematic_capability}",
        }
        return [
            ("Facility", f"{facility.name} ({facility.code})\n{facility.description}".strip()),
            ("Equipment group", held.group.name),
            *((label, text or "Not given") for label, text in particulars.items()),
            ("As of", str(self.plant.as_of)),
            ("Calculated by", f"sisapp {__version__}, from data version {self.data_version}"),
        ]

    @cached_property
    def sections(self) -> list[Section]:
        limits = (
            "This dossier gives the operating record for a justification by prior use. It is not "
            "the justification itself: it does not judge the manufacturer's quality system, "
            "changes of hardware or firmware, or how alike two applications are. The dossier is "
            "not stored, so it changes when the records do."
        )
        detected = sum(report.counted_as == FailureClass.DD for report in self.reports)
        signs = self._signs()
        in_doubt = any(sign not in (_UNREVIEWED, _LATE) for sign, _ in signs.rows)
        return [
            Section("Experience", [Table("Experience", _PAIRS, list(self._experience()))], limits),
            rates(self.type, self.estimate, detected, in_doubt=in_doubt, gap=bool(self.record_gap)),
            Section(
                "Doubts",
                [signs, *(table for table in doubt_tables(self.doubts) if table.rows)],
            ),
            failures(self.reports),
            Section("Units", [self._units()]),
        ]

    def html(self, *, links: bool = True) -> str:
        code, day = self.type.facility.code, self.plant.as_of
        context = pages_of(self.sections, Place(code, day) if links else None)
        context |= {
            "title": self.title,
            "cover": self.cover(),
            "footer": footer(code, self.title, day),
        }
        return render_to_string("followup/reports/document.html", context)

    def tables(self) -> list[Table]:
        cover = Table("Dossier", (key("Title"), Column(self.title)), self.cover())
        return [cover, *(table for section in self.sections for table in section.tables)]

    def workbook(self) -> bytes:
        return workbook(self.tables())

    def _experience(self) -> Iterator[tuple[str, str]]:
        estimate, settings, day = self.estimate, self.plant.settings, self.plant.as_of
        gone = sum(bool(unit.removed and unit.removed <= day) for unit in self.units)
        first = min((unit.installed for unit in self.units), default=None)
        since = f" The first was installed on {first}." if first else ""
        yield "Units", f"{len(self.units) - gone:,} in place, and {gone:,} taken out.{since}"
        start = settings.records_from or "each unit's installation"
        yield "Calendar time", f"{formats.hours(estimate.service_hours)} in service, from {start}."
        yield (
            "Examined time",
            (
                f"{formats.hours(estimate.examined_hours)}, up to each unit's last full test or DU "
                "failure, times the test's coverage."
            ),
        )
        if not estimate.assumed_hours:
            yield "Assumed time", "None. All examined time rests on records."
        else:
            confirmed = f"An engineer has confirmed the tests up to {settings.records_to}."
            basis = confirmed if settings.records_to else "Nobody has confirmed the tests."
            hours = formats.hours(estimate.assumed_hours)
            yield "Assumed time", f"{hours} of the examined time has no test on record. {basis}"
        yield "λDU in use", f"{scientific(estimate.lambda_in_use)} per hour. {estimate.rule}"

    def _signs(self) -> Table:
        readings, day = self.estimate.readings, self.plant.as_of
        in_place = [u.tag for u in self.units if not (u.removed and u.removed <= day)]
        ends = {tag.name: self.plant.end_of_life(tag) for tag in in_place}
        signs = {
            "Failure reports without a class, which may be DU": readings.unclassed,
            "A rising rate, from the last two years' failures": readings.rising
            and readings.rising.references,
            "Tags that fail far more often than the others": list(readings.bad_tags),
            "Failures marked as common cause": readings.common_cause,
            _UNREVIEWED: [r.reference for r in self.reports if r.needs_review],
            f"DU failures before {self.plant.settings.records_from}, which do not count": [
                report.reference for report in self.left_out
            ],
            "Units past their useful life": [
                name for name, end in ends.items() if end and end < day
            ],
            _LATE: [f"{name} {lateness(self.late[name])}" for name in ends if name in self.late],
        }
        rows = [(sign, listed(list(names), 12)) for sign, names in signs.items() if names]
        rows += [("Early years without records", str(self.record_gap))] if self.record_gap else []
        columns = (Column("Sign", "name"), Column("Records or tags"))
        empty = "Nothing on record speaks against the rate."
        return Table("Signs in the records", columns, rows, empty=empty)

    def _units(self) -> Table:
        failed: dict[str, list[date]] = defaultdict(list)
        for report in self.reports:
            failed[report.tag] += [report.date] * report.is_du
        rows = []
        for unit in self.units:
            tag, last = unit.tag, min(unit.removed or date.max, self.plant.as_of)
            # The records of a replacement's day belong to the unit that was taken out.
            first = unit.installed + timedelta(unit.installed != tag.installed)
            tests = [day for day in self.plant.full_tests(tag) if first <= day <= last]
            count = sum(first <= day <= last for day in failed[tag.name])
            rows.append(
                (
                    tag.name,
                    self.serials.get((tag.name, unit.installed)) or None,
                    unit.installed,
                    unit.removed,
                    len(tests),
                    max(tests, default=None),
                    count,
                )
            )
        columns = (
            TAG,
            *map(key, ("Serial number", "Installed", "Taken out")),
            figure("Full tests"),
            key("Last full test"),
            figure("DU failures"),
        )
        return Table("Units", columns, rows, empty="No tag is of this type.", most=PRINTED)


def dossier_of(equipment_type: EquipmentType) -> Dossier:
    """As of today."""
    status, name = current_status(equipment_type.facility), equipment_type.type
    with snapshot():
        members = Tag.objects.filter(ever_of_type(equipment_type)).order_by()
        serials = _serials(members)
        tags = {tag for tag, _ in serials}
        functions = functions_for(status, sifs_in_doubt(status), tags)
        plant = functions.plant
        reports = reported_of(equipment_type, members, status.as_of)
        first = plant.settings.records_from or date.min
        doubts = [
            held
            for held in doubts_in(functions)
            if tags.intersection(held.doubt.tags or held.sif.tags)
        ]
        return Dossier(
            type=equipment_type,
            data_version=status.revision,
            plant=plant,
            estimate=functions.estimates[name],
            serials=serials,
            reports=[report for report in reports if report.date >= first],
            left_out=[report for report in reports if report.date < first and report.is_du],
            doubts=doubts,
            late=functions.late,
            record_gap=status.stored.record_gap,
        )


def _serials(tags: QuerySet[Tag]) -> dict[tuple[str, date], str]:
    """Of every unit that these tags have had."""
    rows = tags.values_list("tag", "installed", "first_type", "first_serial", "serial")
    serials = {
        (tag, installed): first if replaced else present
        for tag, installed, replaced, first, present in rows
    }
    later = Replacement.objects.filter(tag__in=tags, voided=False).order_by()
    put_in = later.values_list("tag__tag", "date", "serial")
    return serials | {(tag, day): serial for tag, day, serial in put_in}
