"""The page that turns a population's proposals into a revision."""

import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from calc.inputs import listed
from sisapp.accounts.models import Role
from sisapp.core import formats
from sisapp.core.forms import Form
from sisapp.followup.revisions.effect import words
from sisapp.followup.revisions.pages import revision_form
from sisapp.followup.revisions.services import pending_revisions
from sisapp.followup.status import current_status, stored_status
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.models import Facility, Tag
from sisapp.register.models.facility import fold

PARTIAL = "partial"


class ChoiceForm(Form):
    """An interval for each proposal of a population. What is not chosen is as proposed."""

    def __init__(
        self, chosen: Mapping[str, Any], facility: Facility, population: Mapping[str, Any]
    ) -> None:
        super().__init__({"type": population["type"]}, initial={"type": population["type"]})
        self.facility = facility
        self.proposals = {f"months{i}": each for i, each in enumerate(population["intervals"])}
        self.fields["type"] = forms.CharField(widget=forms.HiddenInput)
        data = {"type": population["type"]}
        for name, proposal in self.proposals.items():
            self.fields[name] = self._field(proposal)
            data[name] = chosen.get(name, f"{proposal['proposed_months']:g}")
        self.fields["tags"] = forms.CharField(
            label="Only these tags", required=False, help_text="With commas between. Blank: all."
        )
        self.harmed = {
            sif for each in self.proposals.values() for sif in each["breaks"] + each["worsens"]
        }
        if self.harmed:
            self.fields["spare"] = forms.BooleanField(
                label=f"Do not lengthen the intervals in {listed(sorted(self.harmed))}",
                required=False,
                help_text="At the proposed interval they would not meet their limits.",
            )
        self.data = {**data, "tags": chosen.get("tags", ""), "spare": chosen.get("spare", "")}

    def _field(self, proposal: Mapping[str, Any]) -> forms.Field:
        now, proposed = proposal["in_force_months"], proposal["proposed_months"]
        marks = {proposed: " (proposed)", now: " (no change)"}
        choices = [
            (f"{months:g}", formats.months(months) + marks.get(months, ""))
            for months in sorted({*self.facility.interval_months, *marks})
        ]
        hint = ""
        if option := proposal["partial_option"]:
            choices.append((PARTIAL, words(_schedule(option))))
            hint = (
                f" The list also offers {formats.months(option['test_months'])} with partial tests,"
                f" for the {len(option['tags']):,} that have none yet."
            )
            if option["breaks"]:
                hint += f" With that, {listed(option['breaks'])} would be past the limit."
        count = len(proposal["tags"])
        return forms.ChoiceField(
            label=f"{count:,} tag{'' if count == 1 else 's'} now at {formats.months(now)}",
            choices=choices,
            help_text=f"The limit is {formats.hours(proposal['limit_hours'])}.{hint}",
        )

    def clean_tags(self) -> set[str]:
        known = {fold(tag): tag for each in self.proposals.values() for tag in each["tags"]}
        given = [
            name.strip() for name in re.split("[,;]", self.cleaned_data["tags"]) if name.strip()
        ]
        if unknown := [name for name in given if fold(name) not in known]:
            raise forms.ValidationError(f"Not a main tag of this type: {listed(unknown)}.")
        return {known[fold(name)] for name in given}

    def schedules(self) -> dict[str, Any]:
        values, spared = self.cleaned_data, set()
        if values.get("spare"):
            tags = Tag.objects.filter(facility=self.facility, sifs__sif__in=self.harmed)
            spared = {name for pair in tags.values_list("tag", "parent__tag") for name in pair}
        schedules = {}
        for name, proposal in self.proposals.items():
            option = proposal["partial_option"] if values[name] == PARTIAL else None
            months = float(proposal["proposed_months"] if option else values[name])
            stroked = dict.fromkeys(option["tags"], _schedule(option)) if option else {}
            for tag in proposal["tags"]:
                longer = tag in stroked or months > proposal["in_force_months"]
                if (not values["tags"] or tag in values["tags"]) and not (longer and tag in spared):
                    schedules[tag] = stroked.get(tag, months)
        return schedules


def _schedule(option: Mapping[str, float]) -> tuple[float, float, float]:
    return option["test_months"], option["partial_months"], option["partial_coverage"]


@facility_page(Role.ENGINEER)
def new_revision(request: FacilityRequest) -> HttpResponse:
    facility = request.facility
    if not (name := request.GET.get("type")):
        pending = pending_revisions(facility)
        rows = [
            {
                **each,
                "type": population["type"],
                "pending": sorted({str(pending[t]) for t in each["tags"] if t in pending}),
            }
            for population in stored_status(facility).populations
            for each in population["intervals"]
        ]
        rows.sort(key=lambda row: row["proposed_months"] >= row["in_force_months"])
        context = {"title": "Raise an interval revision", "proposals": rows}
        return render(request, "followup/revisions/choose.html", context)

    populations = {fold(each["type"]): each for each in current_status(facility).populations}
    if not (population := populations.get(fold(name))):
        raise Http404("There is no such population.")
    choice = ChoiceForm(request.GET, facility, population)
    return revision_form(
        request,
        choice.schedules() if choice.is_valid() else {},
        title=f"New test intervals: {population['type']}",
        cancel=reverse("revisions", args=[facility.code]),
        context={"choice": choice},
    )
