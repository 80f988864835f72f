"""A trial as a form, in which a blank means "as today", and as that form's address."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.utils.text import capfirst

from calc import StudyError
from calc.engine.voting import Voting
from calc.followup import Functions, Interval, Sif
from calc.workbench.advice import beta_of, group_name
from calc.workbench.sweep import Point, inputs_of, sweep
from calc.workbench.trial import (
    TestedAlike,
    Trial,
    tested_alike,
    types_in,
)
from sisapp.core import formats, units
from sisapp.core.errors import Refused
from sisapp.core.forms import NumberField
from sisapp.followup.revisions.schedules import changed
from sisapp.register.models import Schedule, limits
from sisapp.studies.editor.inputs import labelled, name_for, rate_fields, rate_in

# In the order of `Interval`. A partial interval of 0 takes the partial tests away.
INTERVAL_FIELDS = {
    "months": ("Full test interval", limits.MONTHS),
    "partial": ("Partial test interval", limits.AMOUNT),
    "coverage": ("Partial test coverage", limits.SHARE),
}


class TrialForm(forms.Form):
    def __init__(self, data: Any, functions: Functions, sif: Sif) -> None:
        super().__init__(data)
        self.functions, self.plant, self.sif = functions, functions.plant, sif
        self.sets = tested_alike(self.plant, sif)
        self.types = types_in(self.plant, sif)
        self.trial = Trial()
        for alike in self.sets:
            for part, (label, validators) in INTERVAL_FIELDS.items():
                quantity = units.SHARE if part == "coverage" else "months"
                number = NumberField(validators=validators, quantity=quantity)
                box = labelled(number, f"{label} of {alike.tags[0]}")
                self.fields[name_for(part, alike.tags[0])] = box
        for name in self.types:
            self.fields |= rate_fields(name)
        for index, group in enumerate(sif.groups):
            name, size = group_name(sif, index).lower(), len(group.channels)
            sizes = range(max(size - 2, 1), size + 3)
            votings = [Voting(m, n) for n in sizes for m in range(1, n + 1)]
            choices = [("", "As today"), *((str(v), str(v)) for v in votings if v != group.voting)]
            self.fields |= {
                f"voting-{index}": labelled(
                    forms.ChoiceField(choices=choices), f"Voting of {name}"
                ),
                f"beta-{index}": labelled(
                    NumberField(validators=limits.SHARE, quantity=units.SHARE), f"β of {name}"
                ),
            }

    def clean(self) -> None:
        values, groups = self.cleaned_data, range(len(self.sif.groups))
        intervals: dict[str, Interval] = {}
        for alike in self.sets:
            if (interval := self._interval(alike)) != alike.interval:
                intervals |= alike.at(interval)
        rates = {name: r for name in self.types if (r := rate_in(values, name)) is not None}
        for name in (name for name, rate in rates.items() if rate > 0.01):
            self.add_error(name_for("rate", name), "Is over 0.01 per hour. Check the unit.")
        votings = {n: Voting.parse(v) for n in groups if (v := values.get(f"voting-{n}"))}
        betas = {n: b for n in groups if (b := values.get(f"beta-{n}")) is not None}
        if not self.errors:
            self.trial = Trial(intervals, rates, votings, betas)

    def _interval(self, alike: TestedAlike) -> Interval:
        names = [name_for(part, alike.tags[0]) for part in INTERVAL_FIELDS]
        fields = dict(zip(Schedule._fields, names, strict=True))
        values = {field: self.cleaned_data.get(name) for field, name in fields.items()}
        given = {field: value for field, value in values.items() if value is not None}
        if given.get("partial_test_months") == 0:
            given["partial_test_months"] = None
        if not given:
            return alike.interval
        full_coverage = min(self.plant.tags[name].test_coverage for name in alike.tags)
        try:
            return Interval._make(changed(Schedule(*alike.interval), given, full_coverage))
        except Refused as refusal:
            for problem in refusal.problems:
                self.add_error(fields[problem.field or "test_months"], problem.message)
            return alike.interval

    def query(self, trial: Trial) -> str:
        """The query string that fills this form with a trial."""
        values: dict[str, object] = {name_for("rate", name): r for name, r in trial.rates.items()}
        for alike in self.sets:
            if new := trial.intervals.get(alike.tags[0]):
                for part, old, value in zip(INTERVAL_FIELDS, alike.interval, new, strict=True):
                    if value != old and (value is not None or part == "partial"):
                        values[name_for(part, alike.tags[0])] = value or 0
        values |= {f"voting-{n}": str(voting) for n, voting in trial.votings.items()}
        values |= {f"beta-{n}": beta for n, beta in trial.betas.items()}
        return urlencode({name: formats.plain(value) for name, value in values.items()})

    def interval_rows(self) -> list[tuple[TestedAlike, list[forms.BoundField]]]:
        return [(s, [self[name_for(p, s.tags[0])] for p in INTERVAL_FIELDS]) for s in self.sets]

    def rate_rows(self) -> list[tuple[str, float, forms.BoundField, forms.BoundField]]:
        rates = self.functions.current.rates
        return [
            (n, rates[n], self[name_for("rate", n)], self[name_for("unit", n)]) for n in self.types
        ]

    def group_rows(self) -> list[tuple[Any, ...]]:
        return [
            (
                group_name(self.sif, index),
                str(group.voting),
                beta_of(self.plant, group),
                self[f"voting-{index}"],
                self[f"beta-{index}"],
            )
            for index, group in enumerate(self.sif.groups)
        ]


class ChooseForm(forms.Form):
    sif = forms.CharField(label="SIF", max_length=100)


class SweepForm(forms.Form):
    """One input over a range. It is unbound until an input is chosen."""

    sweep = forms.ChoiceField(label="Input")
    start = NumberField(label="From", required=False)
    end = NumberField(label="To", required=False)

    def __init__(self, data: Any, functions: Functions, sif: Sif, trial: Trial) -> None:
        super().__init__(data if "sweep" in data else None)
        self.functions, self.sif = functions, sif
        inputs = inputs_of(functions, sif, trial)
        self.inputs = {name_for(swept.code, swept.keys[0]): swept for swept in inputs}
        self.fields["sweep"].choices = [  # type: ignore[attr-defined]
            (name, swept.label + (f" ({swept.unit})" if swept.unit else ""))
            for name, swept in self.inputs.items()
        ]
        self.points: list[Point] = []

    def clean(self) -> None:
        if not self.errors:
            values = self.cleaned_data
            self.swept = self.inputs[values["sweep"]]
            try:
                ends = values["start"], values["end"]
                self.points = sweep(self.functions, self.sif, self.swept, *ends)
            except StudyError as error:
                self.add_error(error.place, f"{capfirst(error.reason)}.")
