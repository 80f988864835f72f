"""The list of imports, and the preview of an undo."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from calc.engine.inputs import listed
from sisapp.accounts.models import Role
from sisapp.core.errors import Refused
from sisapp.core.lists import list_page
from sisapp.exchange.imports.filters import ImportFilters
from sisapp.exchange.imports.services import counted
from sisapp.exchange.imports.tables import ImportTable
from sisapp.exchange.imports.undoing import undo
from sisapp.exchange.services.status import changes_in_words
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.navigation import tabs


@facility_page()
def import_list(request: FacilityRequest) -> HttpResponse:
    return list_page(
        request,
        title="Earlier imports",
        rows=request.facility.imports.all(),
        table=ImportTable,
        filters=ImportFilters,
        empty="No imports yet. Choose “Import a file” to bring in a workbook or a list.",
        context={
            "intro": "An engineer can undo an import, unless later work depends on it.",
            "tabs": tabs(request, "imports") if request.actor.can_report else (),
        },
    )


@facility_page(Role.ENGINEER)
def undo_page(request: FacilityRequest, number: int) -> HttpResponse:
    facility = request.facility
    record = get_object_or_404(facility.imports, number=number)
    confirmed = request.method == "POST"
    context: dict[str, object] = {"record": record, "title": f"Undo import {number}"}
    try:
        summary = undo(facility=facility, actor=request.actor, number=number, dry_run=not confirmed)
    except Refused as refusal:
        return render(request, "exchange/undo.html", context | {"problems": refusal.problems})
    if confirmed:
        messages.success(request, f"Import {number} is undone. Its rows can be imported again.")
        return redirect("imports", facility.code)
    context |= {
        "summary": summary,
        "changes": changes_in_words(summary.status_changes),
        "steps": [
            (f"{counted(len(keys), part.resource)} {words}", listed(keys, 20))
            for part in summary.lists
            for words, keys in (
                ("will be deleted", part.deleted),
                ("will be as before the import", part.put_back),
            )
            if keys
        ],
    }
    return render(request, "exchange/undo.html", context)
