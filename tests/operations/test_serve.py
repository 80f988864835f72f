import re
import socket

import pytest

pytestmark = pytest.mark.services
HTTPS = "https://sis.example.org"


def password_of(server):
    return server.wait_for(r"Password: (\S+)")[1]


def test_the_first_start_prints_a_login_and_the_second_says_how_to_reset_it(new_site):
    site = new_site("sqlite")
    first = site.serve()
    assert f"http://127.0.0.1:{site.port}/" in first.log.read_text()
    assert site.request("/healthz").json["status"] == "ok"
    assert site.request("/login/", headers={"Host": "plant-pc"}).status == 400
    first.popen.terminate()
    assert first.popen.wait(30) == 0

    said = site.serve().log.read_text()
    assert "changepassword admin" in said
    assert password_of(first) not in said
    answer, session = site.log_in("admin", password_of(first))
    assert (answer.status, site.request("/site/", headers=session).status) == (302, 200)


def test_a_refusal_names_its_cause_and_makes_no_administrator(new_site):
    site = new_site()
    with socket.create_server(("127.0.0.1", site.port)):
        assert f"port {site.port}" in site.run("serve", "--port", site.port, refused=True)
    assert not (site.folder / "sisapp.sqlite3").exists()
    assert "REDIS_URL" in site.run("worker", refused=True)
    assert "database is empty" in site.run("backup", "file", refused=True)
    site.env["DATABASE_URL"] = f"postgres://sisapp@127.0.0.1:{site.port}/nobody-listens"
    assert "database failed" in site.run("serve", "--port", 0, refused=True)
    for name, value in {"DATABASE_URL": "mysql://db/x", "SISAPP_URL": "sis.example.org"}.items():
        assert name in new_site(**{name: value}).run("serve", refused=True)


def test_help_leads_with_our_commands_and_each_of_them_exists(new_site):
    site = new_site()
    named = re.findall(r"^  ([a-z-]+) ", site.run(), re.MULTILINE)
    assert named[0] == "serve"
    assert {name.replace("-", "_") for name in named} <= set(site.run("help", "--commands").split())


def test_served_to_other_machines_it_answers_to_any_name_and_says_so(new_site):
    site = new_site("sqlite")
    assert "SISAPP_URL" in site.serve("--host", "0.0.0.0").log.read_text()
    assert site.request("/login/", headers={"Host": "plant-pc"}).status == 200


def test_without_a_proxy_a_forwarded_address_earns_no_more_tries(new_site):
    site = new_site("sqlite")
    site.serve()
    tries = [site.log_in("admin", "wrong", {"X-Forwarded-For": f"192.0.2.{n}"}) for n in range(5)]
    assert tries[-1][0].status == 429


def test_behind_a_tls_proxy_the_checks_are_clean_and_the_lockout_is_by_client(new_site):
    site = new_site("sqlite", SISAPP_URL=HTTPS)
    assert "no issues (0 silenced)" in site.run("check", "--deploy", "--fail-level=WARNING")
    password = password_of(site.serve())

    def through_proxy(client):
        forwarded = {"X-Forwarded-Proto": "https", "X-Forwarded-For": client}
        return {"Host": "sis.example.org", "Origin": HTTPS, **forwarded}

    assert site.request("/login/").headers["Location"] == f"{HTTPS}/login/"
    assert site.request("/healthz").status == 200
    # The proxy adds the last address. What stands before it is the client's own word.
    for n in range(5):
        site.log_in("admin", "wrong", through_proxy(f"198.51.100.{n}, 192.0.2.1"))
    assert site.log_in("admin", password, through_proxy("192.0.2.1"))[0].status == 429
    answer, _ = site.log_in("admin", password, through_proxy("192.0.2.2"))
    assert answer.status == 302
    assert all("Secure" in cookie for cookie in answer.headers.get_all("Set-Cookie"))
    assert "max-age" in answer.headers["Strict-Transport-Security"]
