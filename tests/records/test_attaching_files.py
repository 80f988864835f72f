import gzip
import hashlib
import io
import json
import re
from base64 import b64decode
from itertools import takewhile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import transaction

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.core.errors import Refused
from sisapp.records.models import AttachedFile
from sisapp.records.services import attachments
from sisapp.register.resources import TAGS
from sisapp.register.services.facilities import create_facility
from tests.records.field_work import PHOTO

API = "/api/v1/facilities/NORTH"
PAGE = b"<html><script>alert(1)</script></html>"


def send(api, to, *files):
    uploads = [SimpleUploadedFile(name, content, "text/html") for name, content in files]
    return api.post(f"{API}/attached/{to}/", {"file": uploads}, format="multipart")


@pytest.mark.parametrize(
    ("name", "content", "media_type", "disposition"),
    [
        ("valve.png", PHOTO, "image/png", "inline"),
        ("valve.html", PHOTO + PAGE, "image/png", "inline"),
        ("valve.png", PAGE, "application/octet-stream", "attachment"),
        ("å<b>.svg", b"<svg onload='alert(1)'/>", "application/octet-stream", "attachment"),
    ],
)
def test_only_a_photo_is_shown_whatever_a_file_claims_to_be(
    desk, client_as, api_as, name, content, media_type, disposition
):
    desk.test()
    client = client_as("reporter")
    sent = {"file": SimpleUploadedFile(name, content, "text/html")}
    page = client.post("/f/NORTH/attach/tests/T1/", sent, follow=True).text
    assert "/f/NORTH/attachments/FILE-0001/" in page
    assert "<b>" not in page
    for answer in (
        client.get("/f/NORTH/attachments/FILE-0001/"),
        api_as("viewer").get(f"{API}/attachments/FILE-0001/"),
    ):
        assert (answer.content, answer["Content-Type"]) == (content, media_type)
        assert answer["Content-Disposition"].startswith(disposition)
        assert answer["X-Content-Type-Options"] == "nosniff"
        assert "sandbox" in answer["Content-Security-Policy"]


def test_attaching_takes_the_role_that_may_change_the_thing(desk, api_as):
    desk.report()
    things = ["failures/N1", "tags/XV-1", "sifs/SIF-1", "types/Shutdown valve"]
    for role, answers in [("reporter", [200, 403, 403, 403]), ("engineer", [200] * 4)]:
        api = api_as(role)
        assert [send(api, thing, ("a.png", PHOTO)).status_code for thing in things] == answers
    assert AttachedFile.objects.count() == 4, "The same file on the same thing counts once."


def test_a_types_a_tags_a_sifs_and_a_revisions_page_each_show_their_own(site, api_as, client_as):
    api, client = api_as("engineer"), client_as("viewer")
    revision = {
        "title": "Sooner",
        "reason": "Wear",
        "schedules": [{"tag": "XV-1", "test_months": 6}],
    }
    reference = api.post(f"{API}/revisions/", revision).json()["reference"]
    things = ["types/Shutdown valve", "tags/XV-1", "sifs/SIF-1", f"revisions/{reference}"]
    for number, thing in enumerate(things):
        send(api, thing, (f"photo-{number}.png", PHOTO))
    for number, thing in enumerate(things):
        page = client.get(f"/f/NORTH/{thing}/{'requirements/' * thing.startswith('sifs')}").text
        assert set(re.findall(r"photo-(\d)", page)) == {str(number)}


def test_a_file_is_found_only_in_its_own_facility(site, api_as, client_as, user):
    send(api_as("engineer"), "tags/XV-1", ("a.png", PHOTO))
    create_facility(actor=COMMAND_LINE, values={"code": "SOUTH", "name": "South"})
    assert client_as("outsider").get("/f/NORTH/attachments/FILE-0001/").status_code == 404
    type(user("viewer")).objects.filter(username="viewer").update(is_superuser=True)
    assert client_as("viewer").get("/f/SOUTH/attachments/FILE-0001/").status_code == 404


def test_past_a_limit_no_file_of_the_sending_is_kept(site, api_as, monkeypatch):
    monkeypatch.setattr(attachments, "MAX_MB", 0.001)
    monkeypatch.setattr(attachments, "MAX_ON_ONE", 2)
    api, first = api_as("engineer"), ("a.txt", b"a" * 1000)
    for others, cause in [
        ([("b.txt", b"b" * 1001)], "“b.txt” is over"),
        ([("b.txt", b"")], "“b.txt” is empty"),
        ([("b.txt", b"b"), ("c.txt", b"c")], "at most 2 attachments"),
    ]:
        assert cause in send(api, "tags/XV-1", first, *others).json()["detail"]
    assert api.get(f"{API}/attached/tags/XV-1/").json() == []


def test_removing_erases_the_file_and_the_audit_trail_keeps_its_checksum(site, api_as):
    api, removal = api_as("engineer"), f"{API}/attachments/FILE-0001/remove/"
    send(api, "tags/XV-2", ("a.png", PHOTO))
    with pytest.raises(Refused, match="has the attachment"), transaction.atomic():
        TAGS.get(site, "XV-2").delete()
    assert api_as("reporter").post(removal, {"reason": "Wrong valve"}).status_code == 403
    assert api.post(removal, {"reason": "Wrong valve"}).status_code == 204
    assert api.get(f"{API}/attachments/FILE-0001/").status_code == 404
    assert not AttachedFile.objects.exists()
    entry = AuditEntry.objects.get(kind="attachments", action="removed")
    assert entry.before["SHA-256"] == hashlib.sha256(PHOTO).hexdigest()


def test_a_backup_holds_every_byte(site, api_as, tmp_path):
    """tests/release restores a backup that has attachments."""
    files = [(f"{n}.bin", bytes(range(256)) * n) for n in range(1, 8)]
    send(api_as("engineer"), "tags/XV-1", *files)
    call_command("backup", tmp_path / "copy", stdout=io.StringIO())
    lines = [*map(json.loads, gzip.decompress((tmp_path / "copy").read_bytes()).splitlines())]
    at = lines.index({"model": "records.attachedfile", "fields": ["attachment_id", "content"]})
    rows = takewhile(lambda line: isinstance(line, list), lines[at + 1 :])
    assert [b64decode(content) for _, content in rows] == [content for _, content in files]
