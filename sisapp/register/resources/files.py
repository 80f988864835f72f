"""What import and export need to know of a resource beyond its columns."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import ClassVar, Generic

from django.db.models import Max

from sisapp.register import figures
from sisapp.register.models import EquipmentGroup, EquipmentType, Facility, GenericType, Sif, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources.declaration import M, Row
from sisapp.register.values import Field

Merge = Callable[[Sequence[Row]], Row]
# From a file's row to the row to save, and the values that were worked out, each by its reason.
Complete = Callable[[Row], tuple[Row, dict[str, str]]]


class FileRules(Generic[M]):
    """A resource names its rules in `files`. These defaults give one row for each entry.

    An entry that holds a list, such as a procedure's steps, names that column in `list_column` and
    describes one item in `list_fields`. Its file has a row for each item, and the rows that share
    a key are one entry. `save` then gets the list as dictionaries of those fields.
    """

    order: ClassVar[int] = 40  # Files are imported from low to high, so that their links resolve.
    list_column: ClassVar[str] = ""
    list_fields: ClassVar[Mapping[str, Field]] = {}
    # A record comes from a maintenance system: its row may have a status that cancels it, or be
    # about equipment outside the register, and a long file of records is saved in batches.
    is_record: ClassVar[bool] = False
    starts_facility: ClassVar[bool] = False  # The command creates a facility that it does not find.
    must_agree: ClassVar[tuple[str, ...]] = ()  # Columns in which rows to merge may not differ.
    extra_fields: ClassVar[Mapping[str, Field]] = {}  # Columns that `completer` turns into others.
    fills: ClassVar[tuple[str, ...]] = ()  # Required columns that `completer` can work out.
    # With the required columns, these make a reference for a record whose row has none.
    identity: ClassVar[tuple[str, ...]] = ()

    def idle_columns(self, facility: Facility) -> Sequence[str]:
        """Columns of a feature that the facility does not use. A plant's own may have that name."""
        return ()

    def completer(self, facility: Facility) -> Complete | None:
        """What fills in the values that a file leaves out. It may raise `Refused`."""
        return None

    def merger(self, facility: Facility) -> Merge | None:
        """What makes one row of several with the same key. Without it they must be identical."""
        return None

    def cancelled(self, reason: str) -> Row:
        """The values that take a record out of the count."""
        return {}

    def remarks(self, entry: M, row: Row) -> Iterator[str]:
        """Where a saved entry does not count as its row would lead the user to think."""
        return iter(())

    def du_finder(self, facility: Facility) -> Callable[[Row], bool]:
        """What tells whether a row that is left out would have counted as a DU failure."""
        return lambda row: False

    def du_remark(self, entry: M, row: Row) -> str:
        """How a saved row keeps a DU failure out of the count, or asks to. Blank if it does not."""
        return ""


# Words in a type's name that tell its group. A name that fits two groups, or none, is asked about.
# A bare “valve” tells nothing: whether failing to open is dangerous depends on its duty.
GROUP_WORDS = {
    "Fire detectors": r"(smoke|heat|fire) detector",
    "Gas detectors": r"gas detector",
    "Manual push buttons": r"push ?button|call point",
    "Process transmitters": r"transmitter",
    "Blowdown valves": r"blow ?down valve|\bbdv\b",
    "Shutdown valves": r"(shut[ -]?(down|off)|isolation|esd) valve|\b(esdv|sdv)\b",
    "Limit switches": r"(limit|position|proximity) switch",
    "Logic": r"logic solver|\bplc\b|\b(i/o|input|output) (card|module)",
    "Solenoids and pilots": r"solenoid|pilot valve",
    "Breakers and relays": r"breaker|relay",
    "Process switches": r"(level|pressure|temperature|flow) switch",
    "Burner flame scanners": r"flame scanner",
    "Barriers and isolators": r"barrier|isolator",
    "Motor contactors and drives": r"contactor|motor starter|(speed|frequency) drive|\bv[sf]d\b",
    "Dampers": r"damper",
    "Deluge valves": r"deluge valve",
    "Pumps that must start": r"fire ?(water )?pump",
}
# sisapp's choice for a group without generic figures: above every β in the catalogue.
CAUTIOUS_BETA = 0.1


class TypeFiles(FileRules[EquipmentType]):
    order, starts_facility = 10, True
    extra_fields, fills = figures.IN_PLACE_OF_RATE, ("group", "beta")

    def completer(self, facility: Facility) -> Complete:
        held = set(facility.equipmenttype_set.values_list("folded_key", flat=True))
        groups = set(EquipmentGroup.objects.values_list("name", flat=True))
        betas = dict(
            GenericType.objects.order_by().values_list("group__name").annotate(Max("beta"))
        )

        def complete(given: Row) -> tuple[Row, dict[str, str]]:
            values, how = figures.with_design_rate(given)
            row, name = dict(values), str(given.get("type") or "")
            remarks = {"No λDU is given, so it is worked out": how} if how else {}
            blank = {column for column in ("group", "beta") if row.get(column) is None}
            if fold(name) in held:
                return {column: x for column, x in row.items() if column not in blank}, remarks
            fitting = [x for x, words in GROUP_WORDS.items() if re.search(words, name.lower())]
            if "group" in blank and len(fitting) == 1 and fitting[0] in groups:
                row["group"] = fitting[0]
                remarks["No equipment group is given, so the name decides"] = fitting[0].lower()
            row.setdefault("group", None)
            if "beta" in blank:
                generic = betas.get(row.get("group"))
                row["beta"] = generic or CAUTIOUS_BETA
                why = "it is the equipment group's generic one"
                if not generic:
                    why = "a cautious one is taken, as the equipment group has no generic one"
                remarks[f"No β is given, so {why}"] = str(row["beta"])
            return row, remarks

        return complete

    def remarks(self, entry: EquipmentType, row: Row) -> Iterator[str]:
        if "lambda_du" in row and "beta" not in row:
            generic = GenericType.objects.filter(name=entry.type, beta=entry.beta).exists()
            whose = "the generic one of the catalogue" if generic else "as it was"
            yield f"No β is given, so it stays {whose}"


class TagFiles(FileRules[Tag]):
    order, starts_facility = 20, True


class SifFiles(FileRules[Sif]):
    order, list_column = 30, "groups"
    extra_fields, fills = figures.IN_PLACE_OF_TARGET, ("name",)

    def completer(self, facility: Facility) -> Complete:
        held = set(facility.sif_set.values_list("folded_key", flat=True))

        def complete(given: Row) -> tuple[Row, dict[str, str]]:
            new = fold(given["sif"]) not in held
            row = dict(figures.with_pfd_target(given, needs_sil=new))
            if new and "name" not in row and row.get("description"):
                row["name"] = " ".join(str(row["description"]).split())[:200]
            if row.get("sil_target") == given.get("sil_target"):
                return row, {}
            return row, {"No SIL target is given, so the RRF decides": f"SIL {row['sil_target']}"}

        return complete
