"""Tags that the register lacks, and design rates, given in the editor and saved with the SIF."""

from collections import defaultdict
from typing import Any

from django import forms
from django.db.models import Count
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.core import formats
from sisapp.core.errors import Problem, Refused
from sisapp.core.forms import DateField, NumberField
from sisapp.register.kinds import TAGS, TYPES, Kind
from sisapp.register.models import EquipmentType, Facility, Tag
from sisapp.register.models.facility import fold
from sisapp.register.structure import MAX_TAGS, Vote
from sisapp.register.values import label_of
from sisapp.studies.editor.draft import channels_of
from sisapp.studies.editor.inputs import labelled, name_for, rate_fields, rate_in

TAG_COLUMNS = ("type", "test_months", "parent")


class EquipmentForm(forms.Form):
    """Its rows follow the draft: one for each unknown tag, and one for each type in use."""

    installed = DateField(label="The new tags are installed on", required=False)

    def __init__(self, data: Any, facility: Facility, groups: list[Vote]) -> None:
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
        types = {kind.type: kind for kind in TYPES.all(facility)}
        for name in self.new_tags:
            self._add_tag(name, list(types), sorted(mates[fold(name)]))
        self.chosen = {name: data.get(name_for("type", name)) for name in self.new_tags}
        used = (
            known[key].type.type if key in known else self.chosen[n] for key, n in names.items()
        )
        self.types = [types[name] for name in dict.fromkeys(used) if name in types]
        for kind in self.types:
            self.fields |= rate_fields(kind.type)
            if kind.type in self.chosen.values():
                box = labelled(forms.CharField(max_length=100), f"New type instead of {kind}")
                self.fields[name_for("as", kind)] = box

    def _add_tag(self, name: str, types: list[str], mates: list[str]) -> None:
        kinds = [("", formats.MISSING), *((kind, kind) for kind in types)]
        parents = [("", "On its own"), *((mate, f"With {mate}") for mate in mates)]
        fields = (
            labelled(forms.ChoiceField(choices=kinds), f"Type of {name}"),
            labelled(NumberField(), f"Test interval of {name}"),
            labelled(forms.ChoiceField(choices=parents), f"{name} is tested"),
        )
        self.fields |= {name_for(c, name): f for c, f in zip(TAG_COLUMNS, fields, strict=True)}

    def tag_rows(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(name, [self[name_for(c, name)] for c in TAG_COLUMNS]) for name in self.new_tags]

    def rate_rows(self) -> list[dict[str, Any]]:
        tags = Tag.objects.filter(type__in=self.types).order_by()
        counts = dict(tags.values_list("type").annotate(Count("pk")))
        return [
            {
                "type": kind,
                "tags": counts.get(kind.pk, 0),
                **{
                    part: self[name]
                    for part in ("rate", "unit", "as")
                    if (name := name_for(part, kind)) in self.fields
                },
            }
            for kind in self.types
        ]

    def layouts(self) -> dict[str, str]:
        """Each changes when its table needs other rows, and so must be drawn again."""
        parents = [self.fields[name_for("parent", name)].choices for name in self.new_tags]  # type: ignore[attr-defined]
        rates = [(kind.pk, kind.type in self.chosen.values()) for kind in self.types]
        return {"tags": name_for("v", (self.new_tags, parents)), "rates": name_for("v", rates)}

    def save(self, actor: Actor, reason: str) -> None:
        if not self.is_valid():
            faults = self.errors.items()
            raise Refused(Problem(f"{self[name].label}: {errors[0]}") for name, errors in faults)
        values = self.cleaned_data
        if untyped := [name for name in self.new_tags if not self.chosen[name]]:
            raise Refused(
                f"Not in the register: {', '.join(untyped)}. Correct the spelling, or choose a "
                "type under “New tags”."
            )
        renamed = {kind.type: self._save_rate(kind, actor, reason) for kind in self.types}
        rows = [
            {
                **{column: values[name_for(column, name)] for column in TAG_COLUMNS},
                "tag": name,
                "type": renamed[self.chosen[name]],
                "installed": values["installed"],
            }
            for name in self.new_tags
        ]
        self._save(TAGS, rows, actor, reason)

    def _save_rate(self, kind: EquipmentType, actor: Actor, reason: str) -> str:
        """Returns the type that new tags of this kind get."""
        rate = rate_in(self.cleaned_data, kind.type)
        row: dict[str, Any] = {"type": kind.type, "lambda_du": rate}
        if name := self.cleaned_data.get(name_for("as", kind)):
            if not name.isprintable() or EquipmentType.lookup(self.facility, [fold(name)]):
                raise Refused(f"{name}: a new type needs a name that no other type has.")
            row = {**TYPES.row(kind), **row, "type": name, "lambda_ce": None}
        elif rate is None:
            return kind.type
        self._save(TYPES, [row], actor, reason)
        return row["type"]

    def _save(self, kind: Kind[Any], rows: list[dict[str, Any]], actor: Actor, reason: str) -> None:
        try:
            if rows:
                kind.save(facility=self.facility, actor=actor, rows=rows, reason=reason)
        except Refused as refusal:
            raise Refused(
                Problem(
                    f"{rows[each.index or 0][kind.key]}: "
                    f"{label_of(kind.fields[each.field or kind.key])}: {each.message}"
                )
                for each in refusal.problems
            ) from None
