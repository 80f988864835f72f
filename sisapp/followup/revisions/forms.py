"""The forms that choose, raise and decide a revision."""

import re
from collections.abc import Mapping

from django import forms

from calc.engine.inputs import listed
from calc.followup.holds import HOLDS
from sisapp.core import formats
from sisapp.core.forms import DateField, Form
from sisapp.followup.models.revisions import CHECKLIST
from sisapp.followup.revisions.schedules import Given, Wanted
from sisapp.followup.revisions.shapes import words
from sisapp.followup.status import shapes
from sisapp.register.models import Facility, Tag
from sisapp.register.models.facility import fold


def text_field(label: str, *, required: bool, help_text: str = "") -> forms.CharField:
    widget = forms.Textarea({"rows": 3, "hx-preserve": True})
    return forms.CharField(
        label=label, required=required, help_text=help_text, max_length=5000, widget=widget
    )


class RaiseForm(Form):
    title = forms.CharField(max_length=200)
    effective = DateField(
        label="Takes effect", required=False, help_text="Blank: on the day of approval."
    )
    reason = text_field("Reason", required=True)
    checklist = forms.MultipleChoiceField(
        label="I have checked",
        choices=list(CHECKLIST.items()),
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text="A longer interval needs all four points.",
    )


class NatureForm(Form):
    correction = forms.ChoiceField(
        label="What is this revision?",
        choices=[
            ("", "A change: it holds from its day, and earlier days stay as they are"),
            ("1", "A correction: the register was wrong, so earlier days change too"),
        ],
        required=False,
        widget=forms.RadioSelect,
    )
    draft = forms.CharField(widget=forms.HiddenInput)


class DecisionForm(Form):
    note = text_field("Note", required=False)
    effective = DateField(label="Takes effect", required=False)


PARTIAL = "partial"


class ChoiceForm(Form):
    """An interval for each proposal of a population. What is not chosen is as proposed."""

    def __init__(
        self, chosen: Mapping[str, object], facility: Facility, population: shapes.Population
    ) -> None:
        super().__init__({"type": population.type}, initial={"type": population.type})
        self.facility = facility
        self.proposals = {f"months{i}": one for i, one in enumerate(population.intervals)}
        self.fields["type"] = forms.CharField(widget=forms.HiddenInput)
        data: dict[str, object] = {"type": population.type}
        for name, proposal in self.proposals.items():
            self.fields[name] = self._field(proposal)
            data[name] = chosen.get(name, f"{proposal.proposed_months:g}")
        self.fields["tags"] = forms.CharField(
            label="Only these tags",
            required=False,
            max_length=2000,  # They go into the address, and a proxy refuses a long one.
            help_text="Put commas between them, or leave it blank for all. To choose very many, "
            "tick them in the list of tags.",
        )
        self.harmed = {
            sif for one in self.proposals.values() for sif in (*one.breaks, *one.worsens)
        }
        if self.harmed:
            self.fields["spare"] = forms.BooleanField(
                label=f"Do not lengthen the intervals in {listed(sorted(self.harmed))}",
                required=False,
                help_text="At the proposed interval, those SIFs would not meet their limits.",
            )
        self.data = {**data, "tags": chosen.get("tags", ""), "spare": chosen.get("spare", "")}

    def _field(self, proposal: shapes.IntervalProposal) -> forms.Field:
        now, proposed = proposal.in_force_months, proposal.proposed_months
        marks = {proposed: " (proposed)", now: " (no change)"}
        choices = [
            (f"{months:g}", formats.months(months) + marks.get(months, ""))
            for months in sorted({*self.facility.interval_months, *marks})
        ]
        hint = ""
        if option := proposal.partial_option:
            choices.append((PARTIAL, words(option.interval)))
            hint = (
                f" The list also offers {formats.months(option.test_months)} with partial tests,"
                f" for the {len(option.tags):,} that have none yet."
            )
            if option.breaks:
                hint += f" With that, {listed(list(option.breaks))} would be past the limit."
        if proposal.limit_hours is not None:
            limit = formats.months(proposal.limit_months)
            hint = f"The failure rate allows at most {limit}.{hint}"
        if why := HOLDS.get(proposal.held):
            hint += f" sisapp proposes no longer interval for such a tag, because {why}."
        tags = f"{len(proposal.tags):,} tags" if proposal.tags[3:] else listed(list(proposal.tags))
        return forms.ChoiceField(
            label=f"{tags} now at {formats.months(now)}",
            choices=choices,
            help_text=hint.strip(),
        )

    def clean_tags(self) -> set[str]:
        known = {fold(tag): tag for one in self.proposals.values() for tag in one.tags}
        given = [
            name.strip() for name in re.split("[,;]", self.cleaned_data["tags"]) if name.strip()
        ]
        if unknown := [name for name in given if fold(name) not in known]:
            raise forms.ValidationError(
                f"No tag of this type with a test interval of its own is called {listed(unknown)}. "
                "For a tag that is tested with a parent, name the parent."
            )
        return {known[fold(name)] for name in given}

    def schedules(self) -> Wanted:
        values, spared = self.cleaned_data, set()
        if values.get("spare"):
            tags = Tag.objects.filter(facility=self.facility, sifs__sif__in=self.harmed)
            spared = {name for pair in tags.values_list("tag", "parent__tag") for name in pair}
        schedules: dict[str, Given] = {}
        for name, proposal in self.proposals.items():
            option = proposal.partial_option if values[name] == PARTIAL else None
            months = float(proposal.proposed_months if option else values[name])
            stroked = dict.fromkeys(option.tags, option.interval) if option else {}
            for tag in proposal.tags:
                longer = tag in stroked or months > proposal.in_force_months
                if (not values["tags"] or tag in values["tags"]) and not (longer and tag in spared):
                    schedules[tag] = stroked.get(tag, months)
        return schedules
