"""The list of doubts, and the pages that settle and reopen one."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from sisapp.accounts.models import Role
from sisapp.core.forms import Form, form_page, posted
from sisapp.core.lists import list_page
from sisapp.followup.doubts import services
from sisapp.followup.doubts.forms import SettleForm
from sisapp.followup.doubts.tables import DoubtTable
from sisapp.followup.status.services import current_status, stored_status
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.navigation import tabs
from sisapp.register.resources import SIFS, Row
from sisapp.register.views.resources import entry_or_404


@facility_page()
def doubt_list(request: FacilityRequest) -> HttpResponse:
    status = stored_status(request.facility)
    return list_page(
        request,
        title="Doubts",
        rows=services.doubts_of(status),
        table=DoubtTable,
        searched=["sif__number", "words__title"],
        template="followup/status_list.html",
        empty="No SIF is in doubt, so there is nothing to do here.",
        context={
            "status": status,
            "tabs": tabs(request, "doubts"),
            "intro": "A doubt is a sign in the records that a SIF may be past its limit, although "
            "its figure is within it. Open a doubt to act on its cause, or to settle it.",
        },
    )


@facility_page(Role.ENGINEER)
def decide(request: FacilityRequest, key: str, reopening: bool = False) -> HttpResponse:
    """The address names the doubt's code as `doubt`."""
    facility, entry = request.facility, entry_or_404(request, SIFS, key)
    code, back = request.GET.get("doubt", ""), entry.get_absolute_url()
    doubts = [d for d in services.doubts_of(current_status(facility)) if d.doubt.code == code]
    doubts = [d for d in doubts if bool(d.doubt.settlement) == reopening]
    if not (held := next((d for d in doubts if d.sif.number == entry.sif), None)):
        state = "settled" if reopening else "open"
        messages.warning(request, f"{entry} has no such {state} doubt now.")
        return redirect(back)
    others = [d.sif.number for d in doubts if d is not held and d.seen == held.seen]

    def save(values: Row) -> str:
        if reopening:
            services.reopen(facility=facility, actor=request.actor, sifs=[entry.sif], code=code)
        else:
            services.settle(
                facility=facility,
                actor=request.actor,
                sifs=[entry.sif, *values.get("also", [])],
                code=code,
                reason=values["reason"],
                seen=request.POST.get("seen", ""),
            )
        return back

    form = Form(posted(request)) if reopening else SettleForm(posted(request), others)
    verb = "Reopen" if reopening else "Settle"
    return form_page(
        request,
        form,
        save,
        title=f"{verb} a doubt on {entry}",
        intro="" if reopening else "The doubt stays settled until new records bring it back.",
        done="The doubt is open again." if reopening else "The doubt is settled.",
        template="followup/doubts/decide.html",
        submit=f"{verb} the doubt",
        cancel=back,
        held=held,
        sif=entry,
    )
