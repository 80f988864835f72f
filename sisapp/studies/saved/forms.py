"""The form of a saved study, made from its technique's serializer.

A field is named by its path in the API, such as `inputs.causes.2.name`, so a refusal finds it.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from rest_framework import serializers
from rest_framework.fields import empty

from sisapp.core import units
from sisapp.core.errors import Problem, Refused
from sisapp.core.forms import Form, NumberField
from sisapp.register.forms.resources import form_field
from sisapp.register.models import Facility
from sisapp.studies.saved import Values
from sisapp.studies.saved.inputs import Link
from sisapp.studies.saved.services import STUDIES
from sisapp.studies.saved.technique import Technique

# A table with more columns than this shows the rest only on request, or once they are used.
PLAIN_COLUMNS = 5


class NamesField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return "; ".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return [name.strip() for name in super().clean(value).split(";") if name.strip()]


class FigureField(NumberField):
    size = "figure"


@dataclass(frozen=True)
class InputTable:
    path: str
    declared: Any
    columns: list[tuple[object, bool]]  # heading, and whether it is tucked away
    rows: dict[str, list[tuple[forms.BoundField, bool]]]
    errors: list[str]
    used: bool

    @property
    def fixed(self) -> bool:
        return self.declared.min_length == self.declared.max_length

    @property
    def has_more(self) -> bool:
        return any(tucked for _, tucked in self.columns)


def _flat(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _flat(inner, f"{path}.{name}")
    elif isinstance(value, list) and value and isinstance(value[0], Mapping):
        yield from _flat(dict(enumerate(value)), path)
    else:
        yield path, value


def _columns(table: Any) -> Mapping[str, serializers.Field]:
    return table.child.fields


def _default(declared: Any) -> Any:
    return None if declared.default is empty or callable(declared.default) else declared.default


def _box(
    declared: Any, facility: Facility, offered: Mapping[Any, str] | None = None
) -> forms.Field:
    """The serializer does the checking, so a box only reads what was typed."""
    if isinstance(declared, Link):
        box = form_field(declared.like, facility)
        box.label, box.required = declared.label, False
        return box
    options = {"label": declared.label, "help_text": declared.help_text, "required": False}
    options["initial"] = _default(declared)
    if isinstance(declared, serializers.ChoiceField):
        blank = [("", "–")] if options["initial"] is None else []
        return forms.ChoiceField(
            choices=[*blank, *(offered or declared.choices).items()], **options
        )
    if isinstance(declared, serializers.CharField) and (declared.max_length or 0) > 1000:
        options["widget"] = forms.Textarea({"rows": 2})
    if isinstance(declared, serializers.FloatField):
        options["quantity"] = units.quantity_of(declared.field_name or "")
    boxes: dict[type, type[forms.Field]] = {
        serializers.FloatField: FigureField,
        serializers.BooleanField: forms.BooleanField,
        serializers.ListField: NamesField,
        serializers.CharField: forms.CharField,
    }
    return next(box for field, box in boxes.items() if isinstance(declared, field))(**options)


class StudyForm(Form):
    """`data` may hold `add` (a table's path) or `remove` (a row's path)."""

    def __init__(self, data: Any, *, technique: Technique, facility: Facility, row: Values) -> None:
        self.technique, self.facility = technique, facility
        self.declared = {
            f"inputs.{name}": field for name, field in technique.inputs().fields.items()
        }
        tables = {
            p: f for p, f in self.declared.items() if isinstance(f, serializers.ListSerializer)
        }
        usual = {field.field_name: field.initial for field in tables.values()}
        initial = row | dict(_flat(row.get("inputs") or usual, "inputs"))
        super().__init__(None if data is None else data.dict(), initial=initial)

        self.about = ["reference", "title", "sif", "description"]
        if technique.calibrates and not row.get("sif"):  # It holds for the whole facility.
            self.about.remove("sif")
        self.fields = {name: form_field(STUDIES.fields[name], facility) for name in self.about}
        self.fields["withdrawn"] = form_field(STUDIES.fields["withdrawn"])
        offered = {
            f"inputs.{name}": choices for name, choices in technique.choices(facility).items()
        }
        self.single = [path for path in self.declared if path not in tables]
        self.fields |= {
            path: _box(self.declared[path], facility, offered.get(path)) for path in self.single
        }
        self.columns = {path: _columns(table) for path, table in tables.items()}
        self.rows = {path: self._add_rows(path, table) for path, table in tables.items()}
        self.table_errors: dict[str, list[str]] = {path: [] for path in tables}
        self._kept: dict[str, str] = {}

    def _add_rows(self, path: str, table: Any) -> list[str]:
        given = self.data if self.is_bound else self.initial
        pattern = re.compile(rf"{re.escape(path)}\.([0-9]{{1,6}})\.")
        numbers = sorted({int(match[1]) for key in given if (match := pattern.match(key))})
        rows = [f"{path}.{n}" for n in numbers if f"{path}.{n}" != self.data.get("remove")]
        adding = self.data.get("add") == path
        blank: list[str] = []
        while len(rows) < max(table.min_length, 1) or (adding and not blank):
            numbers.append(max(numbers, default=-1) + 1)
            blank.append(f"{path}.{numbers[-1]}")
            rows.append(blank[-1])
        for number, row in enumerate(rows, 1):
            for column, declared in self.columns[path].items():
                box = self.fields[f"{row}.{column}"] = _box(declared, self.facility)
                box.widget.attrs["aria-label"] = f"{table.label}, row {number}, {declared.label}"
                if row in blank and self.is_bound:
                    self.data[f"{row}.{column}"] = box.initial  # type: ignore[index]
        if adding:
            first_column = next(iter(self.columns[path]))
            self.fields[f"{rows[-1]}.{first_column}"].widget.attrs["autofocus"] = True
        return rows

    def _given(self, prefix: str, fields: Iterable[str]) -> Values:
        values = {name: self.cleaned_data.get(f"{prefix}.{name}") for name in fields}
        return {name: value for name, value in values.items() if value not in (None, "", [])}

    def inputs(self) -> Values:
        """As the API takes them, or `Refused` if a box cannot be read. Blank rows are left out."""
        if any(path.startswith("inputs.") for path in self.errors):
            raise Refused([])
        inputs = self._given("inputs", self.technique.inputs().fields)
        for path, rows in self.rows.items():
            columns = self.columns[path]
            kept = inputs[path.removeprefix("inputs.")] = []
            for row in rows:
                values = self._given(row, columns)
                if any(value != _default(columns[name]) for name, value in values.items()):
                    self._kept[f"{path}.{len(kept)}"] = row
                    kept.append(values)
        return inputs

    def row(self) -> Values:
        """For `STUDIES.save`."""
        about = {name: self.cleaned_data[name] for name in (*self.about, "withdrawn")}
        return about | {"kind": self.technique.name, "inputs": self.inputs()}

    def refuse(self, problems: list[Problem]) -> None:
        """Show each problem at its box or table. Its row number leaves out the blank rows."""
        for problem in problems:
            parts = (problem.field or "").split(".")
            row = ".".join(parts[:3])
            path = ".".join([self._kept.get(row, row), *parts[3:4]])
            path = path if path in self.fields else ".".join(parts[:2])
            if path in self.fields:
                self.add_error(path, problem.message)
            elif path in self.table_errors:
                self.table_errors[path].append(problem.message)
            else:
                self.add_error(None, problem.message)

    def faults(self) -> list[str]:
        """Every error in the inputs with its place, for the result's panel."""
        faults = [str(message) for message in self.non_field_errors()]
        for path, messages in self.errors.items():
            if path.startswith("inputs."):
                box = self.fields[path]
                faults.append(f"{box.widget.attrs.get('aria-label', box.label)}: {messages[0]}")
        for path, errors in self.table_errors.items():
            faults += [f"{self.declared[path].label}: {message}" for message in errors]
        return faults

    def about_boxes(self) -> list[forms.BoundField]:
        saved = self.fields["reference"].disabled
        return [self[name] for name in self.about + ["withdrawn"] * saved]

    def single_boxes(self) -> list[forms.BoundField]:
        return [self[path] for path in self.single]

    def tables(self) -> Iterator[InputTable]:
        for path, rows in self.rows.items():
            columns = self.columns[path]
            tucked = {
                name: len(columns) > PLAIN_COLUMNS
                and not declared.required
                and all(self[f"{row}.{name}"].value() in (None, "") for row in rows)
                for name, declared in columns.items()
            }
            yield InputTable(
                path,
                self.declared[path],
                [(declared.label, tucked[name]) for name, declared in columns.items()],
                {row: [(self[f"{row}.{name}"], tucked[name]) for name in columns] for row in rows},
                self.table_errors[path],
                any(key.startswith(f"{path}.") for key in self.initial),
            )
