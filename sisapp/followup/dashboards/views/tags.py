"""The page of one tag."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from calc.followup.schedule import interval_of_gaps
from sisapp.followup.dashboards.tables import WORST_FIRST
from sisapp.followup.models import DueTest
from sisapp.followup.status.services import stored_status
from sisapp.records.models.replacements import units_of
from sisapp.records.services.useful_life import end_of_life
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import history_of
from sisapp.register.resources import TAGS
from sisapp.register.views.resources import details, entry_or_404

RECORDS_SHOWN, SIFS_SHOWN = 20, 20


@facility_page()
def tag_detail(request: FacilityRequest, key: str) -> HttpResponse:
    tag = entry_or_404(request, TAGS, key)
    status, tested_with = stored_status(request.facility), tag.parent or tag
    of_tag = (tag.failures.select_related("failure_mode"), tag.tests, tag.bypasses, tag.outages)
    records = [
        record
        for related in of_tag
        for record in related.filter(voided=False).select_related("facility")[:RECORDS_SHOWN]
    ]
    # An auxiliary has its parent's full tests, and partial tests of its own.
    own_tests = Q(tag=tested_with, kind="full") | Q(tag=tag, kind="partial")
    due = DueTest.objects.filter(own_tests).order_by("kind")
    units, life = units_of(tag), tag.type.useful_life_years
    sifs = tag.sifs.select_related("status", "facility").defer("groups", "status__data")
    context = {
        "tag": tag,
        "status": status,
        "details": details(TAGS, tag, [n for n in TAGS.columns[1:] if not n.startswith("first_")]),
        "units": units,
        "end_of_life": life and not tag.removed and end_of_life(units[-1].installed, life),
        "sifs": sifs.order_by(*WORST_FIRST)[:SIFS_SHOWN],
        "more_sifs": sifs[SIFS_SHOWN:].exists(),
        "auxiliaries": tag.auxiliaries.select_related("facility"),
        "due": due,
        "achieved": interval_of_gaps(gap for test in due for gap in test.gaps),
        "interval_changes": tested_with.interval_changes.all(),
        "bypass": tag.bypasses.active(status.as_of).first(),
        "unrepaired": tag.failures.unrepaired(status.as_of).first(),
        "repeats": next((f for f in status.repeat_failures if tag.tag in f.tags), None),
        "records": sorted(records, key=lambda record: record.date, reverse=True)[:RECORDS_SHOWN],
        "history": history_of(tag),
    }
    return render(request, "followup/tag.html", context)
