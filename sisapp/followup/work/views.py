"""What a technician has to do today, and the two buttons that they need most."""

from datetime import timedelta

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from sisapp.followup.due.planning import procedures_by_type
from sisapp.followup.due.services import SOON_DAYS, due_tests, state_of
from sisapp.followup.models import DueTest
from sisapp.followup.status.services import stored_status
from sisapp.records.services.actions import open_actions
from sisapp.register.access import FacilityRequest, facility_page

SHOWN = 10  # sisapp's choice: about one phone screen. The due list has the rest.


@facility_page()
def my_work(request: FacilityRequest) -> HttpResponse:
    facility, status = request.facility, stored_status(request.facility)
    procedures = procedures_by_type(facility)

    def start(test: DueTest) -> str:
        """Straight into the procedure, if the tag has just one for this kind of test."""
        query, own = {"tag": str(test.tag)}, procedures[test.tag.type_id, test.kind]
        if len(own) == 1:
            return reverse("procedures-follow", args=[facility.code, own[0]], query=query)
        return reverse("tests-new", args=[facility.code], query=query | {"kind": test.kind})

    soon = due_tests(facility).filter(Q(planned__lte=timezone.localdate() + timedelta(SOON_DAYS)))
    own_actions = open_actions(facility, owner=request.actor.user)
    context = {
        "title": "My work",
        "status": status,
        "tests": [(test, state_of(test), start(test)) for test in soon[:SHOWN]],
        "count": soon.count(),
        "own_actions": list(own_actions[:SHOWN]),
        "action_count": own_actions.count(),
        "today": timezone.localdate(),
        "never_tested": facility.due_tests.filter(due=None, kind="full").count(),
        "days": SOON_DAYS,
    }
    return render(request, "followup/work.html", context)
