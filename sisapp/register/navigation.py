"""The menu of a facility. It names routes, so it needs none of the apps that own them."""

from typing import TYPE_CHECKING, NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from sisapp import __version__
from sisapp.accounts.models import Role
from sisapp.core.converters import here

if TYPE_CHECKING:  # It would bring the REST framework into the start of every command.
    from sisapp.register.access import FacilityRequest

# Label, route, the role that sees it, and other parts of the address under which it is current.
MENU: dict[str, list[tuple[str, str, Role, tuple[str, ...]]]] = {
    "": [
        ("My work", "my-work", Role.REPORTER, ()),
        ("Overview", "facility", Role.VIEWER, ()),
        ("Alerts", "alerts", Role.VIEWER, ()),
        ("SIFs", "sifs", Role.VIEWER, ("new/sif/",)),
        ("Populations", "populations", Role.VIEWER, ()),
        ("Tags", "tags", Role.VIEWER, ("new/tag/",)),
    ],
    "Operation": [
        ("Failures", "failures", Role.VIEWER, ()),
        ("Tests", "tests", Role.VIEWER, ()),
        ("Demands", "demands", Role.VIEWER, ()),
        ("Bypasses", "bypasses", Role.VIEWER, ()),
    ],
    "Decisions": [
        ("Revisions", "revisions", Role.VIEWER, ("new/revision/",)),
        ("Studies", "studies", Role.VIEWER, ()),
        ("Follow-up reports", "reports", Role.VIEWER, ("new/report/",)),
    ],
    "Facility": [
        ("Import", "import", Role.REPORTER, ()),
        ("Equipment types", "types", Role.VIEWER, ("new/type/",)),
        ("Settings", "facility-settings", Role.ENGINEER, ()),
        ("Members", "members", Role.APPROVER, ()),
        ("Audit trail", "audit", Role.VIEWER, ()),
    ],
}


class Tab(NamedTuple):
    """A page that is reached from another entry of the menu."""

    entry: str  # the route of that entry
    label: str
    place: int = 10  # among the entry's tabs, lowest first


# By route. The list of each kind of record is added by its resource.
TABS = {
    "sifs": Tab("sifs", "Status", 0),
    "budget-sheet": Tab("sifs", "Budget sheet", 1),
    "doubts": Tab("sifs", "Doubts", 2),
    "facility": Tab("facility", "Today", 0),
    "indicators": Tab("facility", "Indicators"),
    "alerts": Tab("alerts", "Open alerts", 0),
    "alerts-acknowledged": Tab("alerts", "Acknowledged", 1),
    "tags": Tab("tags", "Tags", 0),
    "replacements-due": Tab("tags", "Due for replacement", 2),
    "import": Tab("import", "Import a file", 0),
    "imports": Tab("import", "Earlier imports", 1),
    "review": Tab("failures", "Review", 1),
    "bad-actors": Tab("failures", "Bad actors", 2),
    "due": Tab("tests", "Due", 1),
    "achieved": Tab("tests", "Intervals achieved", 5),
    "demand-rates": Tab("demands", "Rates by SIF", 1),
    "trip-rates": Tab("demands", "Spurious trips", 2),
    "impaired": Tab("bypasses", "Impaired now", 1),
}


def tabs(request: "FacilityRequest", route: str) -> list[tuple[str, str]]:
    """The label and address of a route's tab and of the tabs beside it."""
    beside = [name for name, tab in TABS.items() if tab.entry == TABS[route].entry]
    beside.sort(key=lambda name: TABS[name].place)
    return [(TABS[name].label, reverse(name, args=[request.facility.code])) for name in beside]


def _entry_of_tab(request: HttpRequest) -> str:
    """The menu entry of the open tab, or of a page under it, such as `outages-edit`."""
    route = getattr(request.resolver_match, "url_name", "") or ""
    if "-bulk-" in route:
        route = route.partition("-bulk-")[0]
        return TABS[route].entry if route in TABS else route
    under = ((name, tab) for name, tab in TABS.items() if name != tab.entry)
    return next((tab.entry for name, tab in under if f"{route}-".startswith(f"{name}-")), "")


def navigation(request: HttpRequest) -> dict[str, object]:
    """Gives every template `facility`, `actor`, `menu`, `here` and `version`."""
    facility, actor = getattr(request, "facility", None), getattr(request, "actor", None)
    always: dict[str, object] = {"version": __version__, "here": here(request)}
    if not (facility and actor):
        return always
    root, tab_entry = facility.get_absolute_url(), _entry_of_tab(request)
    menu: dict[str, list[tuple[str, str, bool]]] = {}
    for heading, items in MENU.items():
        for label, route, role, others in items:
            if actor.can(role):
                address = reverse(route, args=[facility.code])
                under = (address, *(root + other for other in others))
                current = route == tab_entry or (
                    request.path == root if address == root else request.path.startswith(under)
                )
                menu.setdefault(heading, []).append((label, address, current))
    return always | {"facility": facility, "actor": actor, "menu": menu}
