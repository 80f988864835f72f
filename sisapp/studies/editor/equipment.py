"""Tags that the register lacks, and design rates, given in the editor and saved with the SIF."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.db.models import Count
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.core import formats
from sisapp.core.errors import Problem, Refused
from sisapp.core.forms import DateField, NumberField
from sisapp.register.models import EquipmentType, Facility, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import TAGS, TYPES, Resource
from sisapp.register.structure import MAX_TAGS
from sisapp.register.values import label_of
from sisapp.studies.editor.draft import Vote, channels_of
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
        types, tags = self._rows()
        for row in tags:
            row["type"] = types.get(row["type"], row)["type"]
        for kind, rows in (TYPES, list(types.values())), (TAGS, tags):
            with _named(kind, rows):
                kind.save(facility=self.facility, actor=actor, rows=rows, reason=reason)

    def drafts(self, actor: Actor) -> tuple[dict[str, EquipmentType], list[Tag]]:
        """What `save` would save. The tags still have the chosen types, which key the new ones."""
        types, tags = self._rows()
        with _named(TYPES, rows := list(types.values())):
            new_types = TYPES.checked(facility=self.facility, actor=actor, rows=rows)
        with _named(TAGS, tags):
            new_tags = TAGS.checked(facility=self.facility, actor=actor, rows=tags)
        return dict(zip(types, new_types, strict=True)), new_tags

    def _rows(self) -> tuple[dict[str, dict[str, Any]], list[dict[str, Any]]]:
        """The types to change or add, by the type that each starts from, and the tags to add."""
        if not self.is_valid():
            faults = self.errors.items()
            raise Refused(Problem(f"{self[name].label}: {errors[0]}") for name, errors in faults)
        if untyped := [name for name in self.new_tags if not self.chosen[name]]:
            raise Refused(
                f"Not in the register: {', '.join(untyped)}. Correct the spelling, or choose a "
                "type under “New tags”."
            )
        values, types = self.cleaned_data, dict[str, dict[str, Any]]()
        for kind in self.types:
            rate = rate_in(values, kind.type)
            row = {"type": kind.type, "lambda_du": rate}
            if name := values.get(name_for("as", kind)):
                taken = fold(name) in {fold(other["type"]) for other in types.values()}
                if taken or not name.isprintable() or kind.lookup(self.facility, [fold(name)]):
                    raise Refused(f"{name}: a new type needs a name that no other type has.")
                types[kind.type] = {**TYPES.row(kind), **row, "type": name, "lambda_ce": None}
            elif rate is not None:
                types[kind.type] = row
        tags = [
            {
                **{column: values[name_for(column, name)] for column in TAG_COLUMNS},
                "tag": name,
                "installed": values["installed"],
            }
            for name in self.new_tags
        ]
        return types, tags


@contextmanager
def _named(kind: Resource[Any], rows: list[dict[str, Any]]) -> Iterator[None]:
    """The editor has no field for a problem of a tag or type, so its message says where it is."""
    try:
        yield
    except Refused as refusal:
        raise Refused(
            Problem(
                f"{rows[each.index or 0][kind.key]}: "
                f"{label_of(kind.fields[each.field or kind.key])}: {each.message}"
            )
            for each in refusal.problems
        ) from None
