"""The fields that say how one table of an uploaded file is read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from django import forms

from sisapp.core import units
from sisapp.exchange.forms.messages import for_page
from sisapp.exchange.forms.uploads import sentence_case
from sisapp.exchange.reading.base import Column, fold, shown
from sisapp.exchange.reading.headings import Headings
from sisapp.exchange.services.workbook import SheetPlan, contents
from sisapp.register.resources import RESOURCES

NOTHING = "-"
_TIMES = ["seconds", "minutes", "hours", "days", "weeks", "months", "years"]
UNITS = {
    units.RATE: ["per hour", "per year", "per million hours", "FIT"],
    "months": _TIMES[2:],
    "years": _TIMES[2:],
    "hours": _TIMES[1:5],
    "seconds": _TIMES[:2],
}


class HeadingRow(NamedTuple):
    heading: str
    values: list[str]
    read_as: forms.BoundField
    unit: forms.BoundField | None


class TableFields:
    """Adds its fields to the form. `start` begins their names, and `scope` the options' keys."""

    def __init__(self, form: forms.Form, plan: SheetPlan, start: str, scope: str) -> None:
        self.form, self.plan, self.start, self.scope = form, plan, start, scope
        self.columns = {x.name: x for x in plan.columns if x.shape != "unread"}
        self.doubts = list(map(for_page, plan.layout.doubts))
        self.holds = self._holds() if scope else None
        read_as = self._read_as(plan.layout.positions)
        named = [(at, x) for at, x in enumerate(plan.block.headings) if fold(x) and plan.holds]
        self.rows = [self._row(at, heading, read_as.get(at)) for at, heading in named]
        self.unread = [heading for at, heading in named if at not in read_as]
        absent = [x for x in self.columns.values() if x.name not in plan.layout.positions]
        given = plan.options.constants
        fills = RESOURCES[plan.holds].files.fills if plan.holds in RESOURCES else ()
        self.lacking = [_label(x) for x in absent if x.required and x.name not in (*given, *fills)]
        self.constants = {
            x.name: self._add(
                f"all_{x.name}",
                forms.CharField(label=x.label, required=False, initial=given.get(x.name)),
            )
            for x in absent
            if x.required or x.name in given
        }
        others = [(x.name, x.label or _label(x)) for x in absent if x.name not in self.constants]
        choices = [("", "None"), *others]
        self.other = (
            self._add("other", forms.ChoiceField(label="Another column", choices=choices)),
            self._add("value", forms.CharField(label="Its value")),
        )

    def _add(self, name: str, field: forms.Field) -> forms.BoundField:
        field.required = False
        self.form.fields[self.start + name] = field
        return self.form[self.start + name]

    def _value(self, field: forms.BoundField | None) -> str:
        return "" if field is None else str(self.form.cleaned_data.get(field.name) or "")

    def _holds(self) -> forms.BoundField:
        choices = [(name, sentence_case(words)) for name, words in contents().items()]
        undecided = bool(self.plan.rivals)  # Then leaving the sheet out must be a choice too.
        field = forms.ChoiceField(
            choices=[*[("", "Choose…")] * undecided, (NOTHING, "Nothing to import"), *choices],
            initial="" if undecided else self.plan.holds or NOTHING,
            widget=forms.Select({"aria-label": f"{self.plan.name} holds"}),
        )
        bound = self._add("holds", field)
        field.required = True
        return bound

    def _row(self, at: int, heading: str, name: str | None) -> HeadingRow:
        choices = [(x.name, _label(x) + " *" * x.required) for x in self.columns.values()]
        read_as = forms.ChoiceField(
            choices=[("", "Not read"), *choices],
            initial=name,
            widget=forms.Select({"aria-label": f"Read {heading} as"}),
        )
        cells = (row[at] for row in self.plan.block.samples if at < len(row))
        values = list(filter(None, dict.fromkeys(map(shown, cells))))[:3]
        quantity, options = self.columns[name].quantity if name else "", self.plan.options
        unit = None
        if quantity in UNITS and not units.unit_in(heading) and fold(heading) != fold(name):
            initial = {**options.saved_units, **options.units}.get(heading)
            known = dict.fromkeys(filter(None, [*UNITS[quantity], initial]))
            field = forms.ChoiceField(
                choices=[("", "Unit: not given"), *((x, f"Unit: {x}") for x in known)],
                initial=initial,
                widget=forms.Select({"aria-label": f"Unit of {heading}"}),
            )
            unit = self._add(f"unit{at}", field)
        return HeadingRow(heading, values, self._add(f"at{at}", read_as), unit)

    def _read_as(self, positions: Mapping[str, Sequence[int]]) -> dict[int, str]:
        return {at: name for name, some in positions.items() if name in self.columns for at in some}

    @property
    def chosen_holds(self) -> str:
        return self._value(self.holds).strip(NOTHING) if self.scope else self.plan.holds

    def chosen_columns(self) -> dict[str, str]:
        """The fewest headings that must be named for the table to be read as the form says."""
        block, mapped = self.plan.block, dict[str, str]()
        while True:
            headings = Headings(self.plan.columns, replace(self.plan.options, columns=mapped))
            positions, doubts = headings.match(block.cells, block.samples)
            read_as = self._read_as(positions)
            more = {
                heading: chosen
                for at, heading in enumerate(block.headings)
                if (chosen := self.form.cleaned_data.get(f"{self.start}at{at}")) is not None
                and (chosen != read_as.get(at, "") or repr(heading) in "".join(doubts))
            }
            if more.keys() <= mapped.keys():
                return self._scoped(mapped)
            mapped |= more

    def chosen_units(self) -> dict[str, str]:
        return self._scoped({x.heading: unit for x in self.rows if (unit := self._value(x.unit))})

    def chosen_constants(self) -> dict[str, str]:
        given = {name: self._value(field) for name, field in self.constants.items()}
        given[self._value(self.other[0])] = self._value(self.other[1])
        return self._scoped({name: value for name, value in given.items() if name and value})

    def _scoped(self, given: Mapping[str, str]) -> dict[str, str]:
        return {self.scope + key: value for key, value in given.items()}


def _label(column: Column) -> str:
    """Without the unit that it is stored in, which need not be the file's."""
    label = units.split_heading(column.label)[0] if column.label.endswith(")") else column.label
    return label or sentence_case(column.name.replace("_", " "))
