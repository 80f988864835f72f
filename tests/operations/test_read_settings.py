import runpy
import ssl
import traceback

import pytest
from django.core.exceptions import ImproperlyConfigured
from kombu import Connection

import sisapp


@pytest.fixture
def read(monkeypatch):
    def with_variables(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(f"{sisapp.__path__[0]}/settings.py")

    return with_variables


@pytest.mark.parametrize(
    ("typed", "meant"), [("se#cret",) * 2, ("12#3/a?b@c+d",) * 2, ("se%23cret", "se#cret")]
)
def test_a_password_may_hold_the_marks_of_an_address(read, typed, meant):
    settings = read(
        EMAIL_URL=f"smtp+tls://me@example.org:{typed}@mail.example.org:587",
        DATABASE_URL=f"postgres://me:{typed}@db.example.org/name",
        REDIS_URL=f"redis://:{typed}@redis.example.org:6379/0",
    )
    mail = [settings[f"EMAIL_{name}"] for name in ("HOST_USER", "HOST_PASSWORD", "HOST", "PORT")]
    assert mail == ["me@example.org", meant, "mail.example.org", 587]
    assert settings["DATABASES"]["default"]["PASSWORD"] == meant
    assert Connection(settings["CELERY_BROKER_URL"]).password == meant


def test_an_at_sign_in_an_option_is_no_login(read):
    database = read(DATABASE_URL="postgres://db:5432/name?user=me@example.org")["DATABASES"]
    assert database["default"].items() >= {"HOST": "db", "NAME": "name"}.items()


@pytest.mark.parametrize("variable", ["EMAIL_URL", "DATABASE_URL", "REDIS_URL"])
def test_an_address_that_cannot_be_read_is_named_and_not_repeated(read, variable):
    scheme = {"EMAIL_URL": "smtp", "DATABASE_URL": "postgres", "REDIS_URL": "redis"}[variable]
    address = f"{scheme}://me:hidden/name"
    with pytest.raises(ImproperlyConfigured, match=variable) as error:
        read(**{variable: address})
    assert "hidden" not in "".join(traceback.format_exception(error.value))


def test_a_secret_may_start_with_a_dollar_sign(read):
    assert read(SISAPP_SECRET_KEY="$HOME")["SECRET_KEY"] == "$HOME"


def test_celery_checks_the_certificate_of_a_secure_redis_unless_told_not_to(read):
    def options(address):
        return Connection(read(REDIS_URL=address)["CELERY_BROKER_URL"]).ssl

    checked = options("rediss://redis.example.org/0?ssl_ca_certs=/etc/ca.pem")
    assert (checked["ssl_cert_reqs"], checked["ssl_ca_certs"]) == (ssl.CERT_REQUIRED, "/etc/ca.pem")
    assert checked["ssl_check_hostname"]
    assert options("rediss://redis.example.org/0?ssl_cert_reqs=none") == {
        "ssl_cert_reqs": ssl.CERT_NONE
    }
