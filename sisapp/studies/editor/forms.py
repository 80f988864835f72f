"""The editor's own forms: where a new SIF starts, and the tags and rates that are saved with it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Count
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.core import formats
from sisapp.core.errors import Problem, Refused
from sisapp.core.forms import DateField, NumberField
from sisapp.register.forms.resources import KeyInput
from sisapp.register.models import EquipmentType, Facility, GuidelineFunction, Sif, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import SIFS, TAGS, TYPES, Resource, Row
from sisapp.register.structure import MAX_TAGS
from sisapp.register.values import label_of
from sisapp.studies.editor.draft import DraftVote, channels_of
from sisapp.studies.editor.inputs import labelled, name_for, rate_fields, rate_in

TAG_COLUMNS = ("type", "test_months", "parent")


class EquipmentForm(forms.Form):
    """New tags and design rates. The rows follow the draft: unknown tags, and types in use."""

    installed = DateField(label="The new tags are installed on", required=False)

    def __init__(self, data: Any, facility: Facility, groups: list[DraftVote]) -> None:
        super().__init__({"installed": timezone.localdate(), **data})
        self.facility = facility
        names: dict[str, str] = {}
        mates: dict[str, set[str]] = defaultdict(set)
        for channel in channels_of(groups):
            for name in channel:
                names.setdefault(fold(name), name)
                mates[fold(name)].update(other for other in channel if fold(other) != fold(name))
        names = {key: name for key, name in list(names.items())[:MAX_TAGS] if key.isprintable()}
        known = Tag.lookup(facility, names)
        self.new_tags = [name for key, name in names.items() if key not in known]
        types = {type_.type: type_ for type_ in TYPES.all(facility)}
        for name in self.new_tags:
            self._add_tag(name, list(types), sorted(mates[fold(name)]))
        self.chosen = {name: data.get(name_for("type", name)) for name in self.new_tags}
        used = (
            known[key].type.type if key in known else self.chosen[n] for key, n in names.items()
        )
        self.types = [types[name] for name in dict.fromkeys(used) if name in types]
        for type_ in self.types:
            self.fields |= rate_fields(type_.type)
            if type_.type in self.chosen.values():
                box = labelled(forms.CharField(max_length=100), f"New type instead of {type_}")
                self.fields[name_for("as", type_)] = box

    def _add_tag(self, name: str, types: list[str], mates: list[str]) -> None:
        names = [("", formats.MISSING), *zip(types, types, strict=True)]
        parents = [("", "On its own"), *((mate, f"With {mate}") for mate in mates)]
        fields = (
            labelled(forms.ChoiceField(choices=names), f"Type of {name}"),
            labelled(NumberField(quantity="months"), f"Test interval of {name}"),
            labelled(forms.ChoiceField(choices=parents), f"{name} is tested"),
        )
        self.fields |= {name_for(c, name): f for c, f in zip(TAG_COLUMNS, fields, strict=True)}

    def tag_rows(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(name, [self[name_for(c, name)] for c in TAG_COLUMNS]) for name in self.new_tags]

    def rate_rows(self) -> list[dict[str, object]]:
        tags = Tag.objects.filter(type__in=self.types).order_by()
        counts = dict(tags.values_list("type").annotate(Count("pk")))
        return [
            {
                "type": type_,
                "tags": counts.get(type_.pk, 0),
                **{
                    part: self[name]
                    for part in ("rate", "unit", "as")
                    if (name := name_for(part, type_)) in self.fields
                },
            }
            for type_ in self.types
        ]

    def layouts(self) -> dict[str, str]:
        """A fingerprint of each table's rows. The page draws a table again when it changes."""
        parents = [self.fields[name_for("parent", name)].choices for name in self.new_tags]  # type: ignore[attr-defined]
        rates = [(type_.pk, type_.type in self.chosen.values()) for type_ in self.types]
        return {"tags": name_for("v", (self.new_tags, parents)), "rates": name_for("v", rates)}

    def save(self, actor: Actor, reason: str) -> None:
        types, tags = self._rows()
        tags = [{**row, "type": types.get(row["type"], row)["type"]} for row in tags]
        for resource, rows in (TYPES, list(types.values())), (TAGS, tags):
            with _named(resource, rows):
                resource.save(facility=self.facility, actor=actor, rows=rows, reason=reason)

    def drafts(self, actor: Actor) -> tuple[dict[str, EquipmentType], list[Tag]]:
        """What `save` would save. Types go by the name that was chosen, which the tags keep."""
        types, tags = self._rows()
        with _named(TYPES, rows := list(types.values())):
            new_types = TYPES.checked(facility=self.facility, actor=actor, rows=rows)
        with _named(TAGS, tags):
            new_tags = TAGS.checked(facility=self.facility, actor=actor, rows=tags)
        return dict(zip(types, new_types, strict=True)), new_tags

    def _rows(self) -> tuple[dict[str, Row], list[Row]]:
        """The types to change or add, by the type that each starts from, and the tags to add."""
        if not self.is_valid():
            faults = self.errors.items()
            raise Refused(Problem(f"{self[name].label}: {errors[0]}") for name, errors in faults)
        if untyped := [name for name in self.new_tags if not self.chosen[name]]:
            raise Refused(
                f"Not in the register: {', '.join(untyped)}. Correct the spelling, or choose a "
                "type under “New tags”."
            )
        values, types = self.cleaned_data, dict[str, Row]()
        for type_ in self.types:
            rate = rate_in(values, type_.type)
            row = {"type": type_.type, "lambda_du": rate}
            if name := values.get(name_for("as", type_)):
                taken = fold(name) in {fold(other["type"]) for other in types.values()}
                if taken or not name.isprintable() or type_.lookup(self.facility, [fold(name)]):
                    raise Refused(f"{name}: a new type needs a name that no other type has.")
                types[type_.type] = {**TYPES.row(type_), **row, "type": name, "lambda_ce": None}
            elif rate is not None:
                types[type_.type] = row
        tags: list[Row] = [
            {
                **{column: values[name_for(column, name)] for column in TAG_COLUMNS},
                "tag": name,
                "installed": values["installed"],
            }
            for name in self.new_tags
        ]
        return types, tags


@contextmanager
def _named(resource: Resource[Any], rows: list[Row]) -> Iterator[None]:
    """The editor has no field for a problem of a tag or type, so its message says where it is."""
    try:
        yield
    except Refused as refusal:
        raise type(refusal)(
            Problem(
                f"{rows[problem.index or 0][resource.key]}: "
                f"{label_of(resource.fields[problem.field or resource.key])}: {problem.message}"
            )
            for problem in refusal.problems
        ) from None


SECTIONS = {
    "": ["sif", "name", "sil_target", "pfd_target", "demand_mode", "pfh_target"],
    "The function": [
        "system", "scope", "equipment_under_control", "pid_reference", "target_source",
        "demands_per_year", "description",
    ],
    "How it acts": [
        "safe_state", "trip_point", "trip_principle", "max_response_seconds", "fault_response",
        "reset",
    ],
    "Calculation": ["method", "mrt_hours", "mttr_hours", "retired", "assumptions"],
}  # fmt: skip


class StartForm(forms.Form):
    guideline = forms.ModelChoiceField(
        GuidelineFunction.objects.all(),
        label="Start from a guideline 070 function",
        required=False,
        empty_label="–",
    )
    copy = forms.CharField(label="Or copy a SIF", required=False, max_length=100)

    def __init__(self, data: Any, facility: Facility) -> None:
        super().__init__(data)
        self.facility = facility
        self.fields["copy"].widget = KeyInput(self.facility, "sifs")

    def clean_copy(self) -> Sif | None:
        try:
            return SIFS.get(self.facility, key) if (key := self.cleaned_data["copy"]) else None
        except ObjectDoesNotExist:
            raise forms.ValidationError("There is no such SIF.") from None

    def row(self) -> Row:
        """The new SIF's first values. A guideline function's target overrides that of a copy."""
        row: dict[str, object] = {}
        if not self.is_valid():
            return row
        if copy := self.cleaned_data["copy"]:
            row = SIFS.row(copy) | {"sif": "", "retired": None, "target_source": f"As for {copy}"}
        if function := self.cleaned_data["guideline"]:
            row |= {n: getattr(function, n) for n in ("name", "system", "sil_target", "pfd_target")}
            row |= {"demand_mode": "low", "pfh_target": None}
            row["target_source"] = "Guideline 070, minimum requirement"
        return row
