"""The menu of a facility. It names routes, so it needs none of the apps that own them."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from sisapp import __version__
from sisapp.accounts.models import Role
from sisapp.core.converters import here

# Label, route, the role that sees it, and other parts of the address under which it is current.
MENU: dict[str, list[tuple[str, str, Role, tuple[str, ...]]]] = {
    "": [
        ("Overview", "facility", Role.VIEWER, ()),
        ("Alerts", "alerts", Role.VIEWER, ()),
        ("SIFs", "sifs", Role.VIEWER, ("new/sif/",)),
        ("Populations", "populations", Role.VIEWER, ()),
        ("Tags", "tags", Role.VIEWER, ("new/tag/",)),
    ],
    "Operation": [
        ("Failures", "failures", Role.VIEWER, ("new/failure/", "review/", "bad-actors/")),
        ("Tests", "tests", Role.VIEWER, ("new/test/", "due/", "outages/", "new/outage/")),
        ("Demands", "demands", Role.VIEWER, ("new/demand/", "demand-rates/")),
        ("Bypasses", "bypasses", Role.VIEWER, ("new/bypass/", "impaired/")),
    ],
    "Decisions": [
        ("Interval revisions", "revisions", Role.VIEWER, ("new/revision/",)),
        ("Studies", "studies", Role.VIEWER, ()),
        ("Reports", "reports", Role.VIEWER, ("new/report/",)),
    ],
    "Facility": [
        ("Import", "import", Role.REPORTER, ()),
        ("Equipment types", "types", Role.VIEWER, ("new/type/",)),
        ("Settings", "facility-settings", Role.ENGINEER, ()),
        ("Members", "members", Role.APPROVER, ()),
        ("Audit trail", "audit", Role.VIEWER, ()),
    ],
}


def navigation(request: HttpRequest) -> dict[str, Any]:
    """Gives every template `facility`, `actor`, `menu`, `here` and `version`."""
    facility, actor = getattr(request, "facility", None), getattr(request, "actor", None)
    always = {"version": __version__, "here": here(request)}
    if not (facility and actor):
        return always
    root = facility.get_absolute_url()
    menu: dict[str, list[tuple[str, str, bool]]] = {}
    for heading, items in MENU.items():
        for label, route, role, others in items:
            if actor.can(role):
                address = reverse(route, args=[facility.code])
                under = (address, *(root + other for other in others))
                current = (
                    request.path == root if address == root else request.path.startswith(under)
                )
                menu.setdefault(heading, []).append((label, address, current))
    return always | {"facility": facility, "actor": actor, "menu": menu}
