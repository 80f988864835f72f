import subprocess

import pytest

from tests.operations.conftest import failure

pytestmark = pytest.mark.services


def as_users_see_it(site, report):
    paths = [
        "status/",
        "status/?as_of=2025-12-31",
        "audit/?page_size=1000",
        "revisions/",
        "reports/",
    ]
    files = [site.api(f"reports/{report}/{name}/") for name in ("data", "xlsx")]
    answers = [site.api(path) for path in paths]
    assert {answer.status for answer in answers + files} == {200}
    lists = [answer.json for answer in answers]
    del lists[1]["computed_at"]  # An earlier day's status is computed on request.
    assert site.api("audit/verify/").json["faults"] == []
    return lists, [file.body for file in files]


def test_a_running_site_moves_from_sqlite_to_postgresql_and_back(new_site, postgres):
    old = new_site("sqlite")
    password = old.serve().wait_for(r"Password: (\S+)")[1]
    for n in 1, 2, 3:
        old.api("failures/", failure(f"F{n}", f"27-XSV-001{n}"))
    shorter = [{"tag": "27-XSV-0001", "test_months": 3}]
    raised = old.api("revisions/", {"title": "Valves", "reason": "Failures", "schedules": shorter})
    assert raised.status == 201
    report = old.api("reports/", {"start": "2025-01-01", "end": "2025-12-31"}).json["reference"]
    seen = as_users_see_it(old, report)
    old.run("backup", "site.backup")

    new = new_site(DATABASE_URL=postgres.new_database())
    new.run("restore", old.folder / "site.backup")
    assert "--force" in new.run("restore", old.folder / "site.backup", refused=True)
    new.serve()
    new.token = old.token
    assert as_users_see_it(new, report) == seen
    assert new.log_in("admin", password)[0].status == 302
    assert new.api("failures/", failure("ON-POSTGRESQL")).status == 201
    seen = as_users_see_it(new, report)

    # Through a pipe, as with `docker compose exec`.
    back = new_site()
    piped = subprocess.check_output([*new.command, "backup", "-"], env=new.env)
    subprocess.run([*back.command, "restore", "-"], env=back.env, input=piped, check=True)
    back.serve()
    back.token = old.token
    assert as_users_see_it(back, report) == seen
