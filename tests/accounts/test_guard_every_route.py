"""Every route, found by enumeration, is tried by everyone.

A new route needs no line here unless it is open to all, or lets a role below engineer write.
"""

import io
import re
import zipfile
from itertools import product
from typing import NamedTuple
from urllib.parse import quote

import pytest
from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.test import Client
from django.urls import get_resolver, path, resolve

from benchmarks.pages import every_route
from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry, Role
from sisapp.accounts.services.tokens import create_token
from sisapp.records.resources import BYPASSES, DEMANDS, FAILURES, OUTAGES, REPLACEMENTS, TESTS
from sisapp.register.access import FacilityAPIView, facility_page
from sisapp.register.models import Facility, Tag
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.services.facilities import create_facility, set_role
from tests.database_fixtures import write_once
from tests.pages.field_work import add_field_work

PUBLIC = r"(login|logout|password|password/<uidb64>/<token>|api/schema|api/docs)/$|healthz$"
FOR_ADMINISTRATORS = r"(site|admin)/"
RECORD, KEY = r"(failure|test|demand|bypass|deferral|action)(e?s)?", r"<\w+:key>"
# The least role that may send anything but GET, by the address under the facility. The first that
# matches holds. It is stated here, apart from the views, so that a view's mistake shows.
LEAST_TO_WRITE = [
    (r"reports/<\w+:key>/countersign/", Role.APPROVER),
    (rf"(deferrals|bypasses)/{KEY}/approve/", Role.APPROVER),
    (r"members/", Role.APPROVER),
    (rf"(new/|void/)?{RECORD}/({KEY}/((edit|void|end|close)/)?)?$|sif-tests/$", Role.REPORTER),
    (rf"procedures/{KEY}/follow/$|attach(ed)?/", Role.REPORTER),  # The service asks more for a tag.
    (r"import/(?!mapping/)", Role.REPORTER),
    (r"(what-if|new/report)/$", Role.VIEWER),  # to calculate and to draft, which save nothing
    (r"", Role.ENGINEER),
]
LEAST_TO_READ = [(r"members/", Role.APPROVER), (r"attach/", Role.ENGINEER), (r"", Role.VIEWER)]
WRITES = ("POST", "PUT", "PATCH", "DELETE")
KINDS = ["tags", "sifs", "types", "failures", "tests", "demands", "bypasses", "outages"]
KINDS += ["replacements", "deferrals", "actions", "procedures"]


class Route(NamedTuple):
    pattern: str
    view: object

    @property
    def under_facility(self):
        found = re.match(r"(f|api/v1/facilities)/<\w+:code>/(.*)", self.pattern)
        return found and found[2]

    def addresses(self, code, keys):
        """The route with each choice of values in its blanks."""
        pattern = re.sub(r"\(\?P<(\w+)>[^)]*\)", r"<\1>", self.pattern)
        pattern = re.sub(r"[\^$]|\\Z", "", pattern)
        blanks = re.findall(r"<(?:(\w+):)?(\w+)>", pattern)
        by_converter = {"int": ["1"], "uuid": ["00000000-0000-0000-0000-000000000001"]}
        by_name = {"code": [code], "key": keys, "kind": KINDS, "app_label": ["register"]}
        by_name |= dict.fromkeys(["format", "suffix"], ("csv", "xlsx"))
        choices = [by_converter.get(kind) or by_name.get(name, ["1"]) for kind, name in blanks]
        template = "/" + re.sub("<[^>]+>", "{}", pattern)
        return [template.format(*map(quote, values)) for values in product(*choices)]


def routes(patterns=None):
    return [Route(pattern, each.callback) for pattern, each in every_route(patterns)]


def fill(facility, word):
    """One of each kind. Keys start with `word`, and free text says that it is confidential."""

    def save(kind, /, **row):
        kind.save(facility=facility, actor=COMMAND_LINE, rows=[row])

    tag, text = f"{word}-tag", f"confidential to {facility.code}"
    save(TYPES, **TYPES.row(TYPES.get(facility, "Shutdown valve")) | {"type": f"{word}-type"})
    save(
        TAGS,
        tag=tag,
        type="Shutdown valve",
        installed="2020-01-01",
        test_months=6,
        description=text,
    )
    group = {"subsystem": "final", "voting": "1oo1", "channels": [[tag]]}
    save(SIFS, sif=f"{word}-sif", name=text, sil_target=2, groups=[group])
    record = {"reference": f"{word}-record", "date": "2024-01-01"}
    save(FAILURES, **record, tag=tag, failure_mode="FTC", description=text)
    save(TESTS, **record, tag=tag, kind="full", result="pass")
    save(DEMANDS, **record, sif=f"{word}-sif")
    save(BYPASSES, **record, tag=tag, reason=text, compensating_measure=text, expires="2024-02-01")
    save(OUTAGES, **record, tag=tag)
    save(REPLACEMENTS, **record, tag=tag, description=text)
    add_field_work(facility, f"{word}-record", tag, text)


@pytest.fixture
def south(facility, user):
    """The outsider is the approver of a second facility."""

    def write():
        south = create_facility(
            actor=COMMAND_LINE, values={"code": "SOUTH", "name": "Yonder plant"}
        )
        set_role(facility=south, actor=COMMAND_LINE, user=user("outsider"), role=Role.APPROVER)
        fill(facility, "ours"), fill(south, "theirs")

    write_once(write)
    return Facility.objects.get(code="SOUTH")


def bearer(user, facility="", role=Role.APPROVER):
    token = create_token(actor=COMMAND_LINE, user=user, facility=facility, role=role)
    return Client(headers={"Authorization": f"Bearer {token}"})


def send(client, method, address):
    client.raise_request_exception = False  # so that one broken page hides no other
    return client.generic(method, address, "{}", "application/json")


def least(table, route):
    return next(role for pattern, role in table if re.match(pattern, route.under_facility))


def open_to_anyone(found):
    for route in found:
        if not re.match(PUBLIC, route.pattern):
            address = route.addresses("NORTH", ["ours-tag"])[0]
            for method in "GET", *WRITES:
                answer = send(Client(), method, address)
                to_login = re.match("(/admin)?/login/", answer.get("Location", ""))
                if not (answer.status_code == 401 or to_login):
                    yield f"{method} {address}: {answer.status_code}"


def wrongly_guarded(found, outsiders, members):
    for route in found:
        if route.under_facility is None:
            continue
        api = getattr(route.view, "cls", None)
        guard = api or route.view
        if not (issubclass(api, FacilityAPIView) if api else hasattr(guard, "read_role")):
            yield f"{route.pattern}: uses neither facility_page nor FacilityAPIView"
            continue
        address = route.addresses("NORTH", ["ours-tag"])[0]
        assert resolve(address).func == route.view, f"{address} is shadowed"
        writes = [m for m in WRITES if hasattr(api, m.lower())] if api else ["POST"]
        for method in "GET", *(writes if guard.write_role else []):
            declared = guard.read_role if method == "GET" else guard.write_role
            stated = least(LEAST_TO_READ if method == "GET" else LEAST_TO_WRITE, route)
            needed = max(declared, stated, key=lambda role: role.rank)
            for name, client in outsiders[bool(api)].items():
                if (status := send(client, method, address).status_code) != 404:
                    yield f"{method} {address} as {name}: {status}"
            for role, client in members[bool(api)]:
                status = send(client, method, address).status_code
                # A view may ask more of a write than its guard does, but not of an approver's.
                welcome = role == Role.APPROVER or (method == "GET" and role.rank >= needed.rank)
                refused, too_low = status == 403, role.rank < needed.rank
                if status == 500 or (too_low and not refused) or (welcome and refused):
                    yield f"{method} {address} as {role}: {status}"


@pytest.fixture
def cast(south, client_as, user):
    """Outsiders and members: for pages, then for the API."""
    set_role(facility=south, actor=COMMAND_LINE, user=user("approver"), role=Role.APPROVER)
    outsiders = [
        {"outsider": client_as("outsider")},
        {"outsider": bearer(user("outsider")), "other token": bearer(user("approver"), "SOUTH")},
    ]
    members = [
        [(role, client_as(role.value)) for role in Role],
        [(role, bearer(user(role.value))) for role in Role]
        + [(Role.VIEWER, bearer(user("approver"), role=Role.VIEWER))],
    ]
    return outsiders, members


def test_only_the_listed_routes_answer_without_a_login(south):
    assert len(list(routes())) > 100
    assert list(open_to_anyone(routes())) == []


def test_a_facility_hides_from_outsiders_and_holds_each_role_to_its_own(cast):
    assert not (faults := list(wrongly_guarded(routes(), *cast))), "\n".join(faults)


def test_the_administrator_s_pages_open_for_no_role(south, client_as, administrator):
    approver = client_as("approver")
    for route in routes():
        if re.match(FOR_ADMINISTRATORS, route.pattern):
            address = route.addresses("", ["approver"])[0]
            for method in "GET", "POST":
                answer = send(approver, method, address)
                sent_on = re.match("/(admin|login|account)/", answer.get("Location", ""))
                assert answer.status_code == 403 or sent_on, address
            assert address[:6] != "/site/" or administrator.get(address).status_code == 200


def text_of(answer):
    content = answer.getvalue()
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            content = b"".join(map(book.read, book.namelist()))
    return content.decode(errors="replace")


def leaks(found, client, keys=()):
    """Whatever a member of NORTH asks for, and with SOUTH's keys too, nothing of SOUTH comes."""
    theirs = [*(f"theirs-{kind}" for kind in ("tag", "sif", "type", "record")), *keys]
    searches = ["", "?export=csv", "?search=theirs&q=theirs", "?facility=SOUTH&export=xlsx"]
    for route in found:
        if re.match(FOR_ADMINISTRATORS, route.pattern):
            continue
        for address in route.addresses("NORTH", theirs):
            keyed = any(key in address for key in theirs)
            for query in searches[:1] if keyed else searches:
                answer = send(client, "GET", address + query)
                if answer.status_code == 500 or (keyed and answer.status_code == 200):
                    yield f"{address}{query}: {answer.status_code}"
                telltale = "confidential to SOUTH|Yonder" + ("" if keyed else "|theirs-")
                if re.search(telltale, text_of(answer)):
                    yield address + query


def test_no_page_search_export_or_trail_shows_another_facility(south, client_as, api_as):
    def add(kind, **body):
        body["title"] = "confidential to SOUTH"
        answer = api_as("outsider").post(f"/api/v1/facilities/SOUTH/{kind}/", body)
        assert answer.status_code == 201, answer.text
        return answer.json()["reference"]

    keys = [
        add("revisions", reason="Wear", schedules=[{"tag": "theirs-tag", "test_months": 3}]),
        add("reports", start="2024-01-01", end="2024-12-31"),
    ]
    assert not (faults := list(leaks(routes(), client_as("approver"), keys))), "\n".join(faults)
    assert "confidential to SOUTH" in client_as("outsider").get("/f/SOUTH/tags/").text


def test_nothing_outside_a_facility_s_addresses_writes_in_it(south, client_as, user):
    before, outsider = AuditEntry.objects.filter(facility="NORTH").count(), client_as("outsider")
    body = {"facility": "NORTH", "code": "NORTH", "role": "approver", "name": "Taken"}
    for route in routes():
        if route.under_facility is None and route.pattern != "logout/":
            address = route.addresses("NORTH", ["ours-tag"])[0]
            outsider.post(address, body)
            outsider.post(address, body, "application/json")
    assert AuditEntry.objects.filter(facility="NORTH").count() == before


def test_a_body_cannot_name_another_facility_s_things(south, api_as):
    api, entries = api_as("approver"), AuditEntry.objects.count()
    record = {"reference": "new", "date": "2024-02-01"}
    tag = {"tag": "new", "type": "Shutdown valve", "installed": "2020-01-01", "test_months": 6}
    group = {"subsystem": "final", "voting": "1oo1", "channels": [["theirs-tag"]]}
    by_id = Tag.objects.get(tag="theirs-tag").pk
    for kind, body, field in [
        ("failures", record | {"tag": "theirs-tag", "failure_mode": "FTC"}, "tag"),
        ("failures", record | {"tag": by_id, "failure_mode": "FTC"}, "tag"),
        ("tests", record | {"tag": "theirs-tag", "kind": "full", "result": "pass"}, "tag"),
        ("demands", record | {"sif": "theirs-sif"}, "sif"),
        ("bypasses", record | {"tag": "theirs-tag"}, "tag"),
        ("outages", record | {"tag": "theirs-tag"}, "tag"),
        (
            "revision-preview",
            {"schedules": [{"tag": "theirs-tag", "test_months": 3}]},
            "theirs-tag",
        ),
        ("tags", tag | {"type": "theirs-type"}, "type"),
        ("tags", tag | {"parent": "theirs-tag"}, "parent"),
        ("tags", tag | {"facility": south.pk}, "facility"),
        ("sifs", {"sif": "new", "name": "New", "sil_target": 1, "groups": [group]}, "groups"),
    ]:
        answer = api.post(f"/api/v1/facilities/NORTH/{kind}/", body)
        assert answer.status_code == 400, (kind, body)
        assert field in answer.json()["detail"], answer.json()
    assert AuditEntry.objects.count() == entries


def test_these_checks_catch_a_careless_new_route(cast, client_as, monkeypatch):
    def names(request, **kwargs):
        return HttpResponse(" ".join(Facility.objects.values_list("name", flat=True)))

    careless = [
        path("open/", login_not_required(lambda request: HttpResponse())),
        path("f/<str:code>/bare/", names),
        path("f/<str:code>/lax/", facility_page(write=Role.VIEWER)(names)),
    ]
    monkeypatch.setattr(get_resolver(), "url_patterns", careless + get_resolver().url_patterns)
    found = list(routes(careless))
    assert next(open_to_anyone(found)) == "GET /open/: 200"
    assert list(wrongly_guarded(found, *cast)) == [
        "f/<str:code>/bare/: uses neither facility_page nor FacilityAPIView",
        "POST /f/NORTH/lax/ as viewer: 200",
        "POST /f/NORTH/lax/ as reporter: 200",
    ]
    assert "/f/NORTH/lax/" in leaks(found, client_as("viewer"))
