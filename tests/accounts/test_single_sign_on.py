"""OpenID Connect, against a small provider on this machine that signs real tokens."""

import hashlib
import json
import runpy
import threading
import time
from base64 import urlsafe_b64encode
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import ModuleType
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
import pytest
import requests
from cryptography.hazmat.primitives.asymmetric import rsa
from django.urls import get_resolver
from jwt.algorithms import RSAAlgorithm

from sisapp.accounts.models import User
from tests.accounts.conftest import logs_in

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))
ISSUER = "https://login.example.org"


class Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        if address.path == "/authorization":
            server.asked = asked = dict(parse_qsl(address.query))
            back = urlencode({"state": asked["state"], **server.back})
            self.answer(302, {}, Location=f"{asked['redirect_uri']}?{back}")
        elif address.path == "/jwks":
            key = RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True)
            self.answer(200, {"keys": [key | {"kid": "1", "alg": "RS256"}]})
        else:
            known = self.headers["Authorization"] == "Bearer the-access-token"
            self.answer(200 if known else 401, server.person)

    def do_POST(self):
        server = self.server
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        digest = hashlib.sha256(sent["code_verifier"].encode()).digest()
        proof = urlsafe_b64encode(digest).decode().rstrip("=") == server.asked["code_challenge"]
        if not proof or (sent["code"], sent["client_secret"]) != ("the-code", server.secret):
            return self.answer(401, {"error": "invalid_client"})
        claims = {"sub": "7", "aud": "sisapp", "exp": int(time.time()) + 60}
        claims |= {"iss": ISSUER, "nonce": server.asked["nonce"], **server.claims}
        claims = {name: value for name, value in claims.items() if value is not None}
        token = jwt.encode(claims, server.key, "RS256", {"kid": "1"})
        return self.answer(200, {"id_token": token, "access_token": "the-access-token"})

    def answer(self, status, body, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *args):
        pass


@pytest.fixture
def provider(settings, monkeypatch, user):
    """Set up through the documented variables. It vouches for the facility's engineer."""
    user("engineer")
    usual = get_resolver().url_patterns  # loaded first, so that other tests keep them as they are
    with HTTPServer(("127.0.0.1", 0), Provider) as server:
        server.key, server.secret, server.claims = KEY, "the-secret", {}
        server.back = {"code": "the-code"}
        server.person = {"sub": "7", "email": "Engineer@example.org", "email_verified": True}
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setenv("OIDC_CLIENT_ID", "sisapp")
        monkeypatch.setenv("OIDC_CLIENT_SECRET", "the-secret")
        monkeypatch.setenv("OIDC_ISSUER", ISSUER)
        for part in "authorization", "token", "userinfo", "jwks":
            address = f"http://127.0.0.1:{server.server_port}/{part}"
            monkeypatch.setenv(f"OIDC_{part.upper()}_URL", address)
        for name, value in _run("settings").items():
            if name.startswith(("OIDC_", "AUTHENTICATION_")):
                setattr(settings, name, value)
        routes = ModuleType("routes")
        routes.urlpatterns = _run("accounts/urls")["urlpatterns"] + usual
        settings.ROOT_URLCONF = routes
        yield server
        server.shutdown()


def _run(module):
    import sisapp

    return runpy.run_path(f"{sisapp.__path__[0]}/{module}.py")


def sign_on(client):
    """The last page that the browser is sent to."""
    there = client.get("/oidc/start/?next=/f/NORTH/settings/")["Location"]
    back = urlsplit(requests.get(there, allow_redirects=False, timeout=5).headers["Location"])
    return client.get(f"{back.path}?{back.query}", follow=True)


def lets_in(client):
    sign_on(client)
    return "_auth_user_id" in client.session


def test_the_provider_logs_a_member_in_with_their_role_here(provider, client):
    assert "/oidc/start/" in client.get("/login/").text
    page = sign_on(client)
    assert (page.status_code, page.request["PATH_INFO"]) == (200, "/f/NORTH/settings/")
    assert client.get("/f/NORTH/members/").status_code == 403
    assert logs_in("engineer") == 302


@pytest.mark.parametrize(
    "person",
    [
        {"email": "stranger@example.org"},
        {"email": ""},
        {"email_verified": False},
        {"email_verified": "false"},
        {"sub": "8"},
    ],
)
def test_someone_unknown_or_unverified_is_not_let_in_and_gets_no_account(provider, client, person):
    provider.person |= person
    assert "You were not logged in" in sign_on(client).text
    assert "_auth_user_id" not in client.session
    assert User.objects.count() == 1


@pytest.mark.parametrize(
    "fault",
    [
        {"key": OTHER_KEY},
        {"secret": "changed at the provider"},
        {"claims": {"aud": "another application"}},
        {"claims": {"exp": 1}},
        {"claims": {"exp": None}},
        {"claims": {"iss": "https://another.example.org"}},
        {"claims": {"nonce": "from another login"}},
    ],
)
def test_a_token_that_does_not_check_out_is_refused_at_the_login_page(provider, client, fault):
    vars(provider).update(fault)
    page = sign_on(client)
    assert (page.status_code, page.request["PATH_INFO"]) == (200, "/login/")
    assert "_auth_user_id" not in client.session


def test_a_provider_whose_clock_is_a_little_ahead_lets_people_in(provider, client):
    provider.claims = dict.fromkeys(["iat", "nbf"], int(time.time()) + 30)
    assert lets_in(client)


def test_the_provider_s_own_refusal_is_shown_as_text(provider, client):
    provider.secret = "changed at the provider"
    assert "The provider said: invalid_client" in sign_on(client).text
    provider.back = {"error": "access_denied", "error_description": "<b>Not assigned"}
    assert "access_denied: &lt;b&gt;Not assigned" in sign_on(client).text
    assert "Call us" not in client.get("/oidc/callback/?error=Call us&state=1", follow=True).text


def test_a_provider_that_does_not_say_verified_must_be_trusted_by_a_setting(
    provider, client, settings
):
    del provider.person["email_verified"]
    assert not any(lets_in(client) for _ in range(6))
    settings.OIDC_TRUST_EMAIL = True
    assert lets_in(client), "and others' failures lock nobody out"


def test_switching_the_account_off_ends_the_session(provider, client):
    assert lets_in(client)
    User.objects.update(is_active=False)
    assert client.get("/").status_code == 302


def test_a_new_member_comes_in_by_the_provider_and_the_approver_gets_no_link(
    provider, client, client_as
):
    approver, form = client_as("approver"), {"username": "new", "role": "viewer", "new": "on"}
    assert "by this address" in approver.post("/f/NORTH/members/new/", form).text
    provider.person["email"] = form["email"] = "new@example.org"
    assert approver.post("/f/NORTH/members/new/", form).status_code == 302
    assert lets_in(client)
