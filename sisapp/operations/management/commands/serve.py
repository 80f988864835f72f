import os
import secrets
import shlex
import signal
import socket
import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from django.db import transaction
from django.urls import get_resolver

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import User
from sisapp.accounts.services.users import add_user, user_named
from sisapp.core.commands import DatabaseCommand, migrate
from sisapp.core.jobs import start_background
from sisapp.demo import load_demo
from sisapp.operations.services.presence import announce
from sisapp.operations.services.server import Server

EVERY_ADDRESS = ("0.0.0.0", "::")


class Command(DatabaseCommand):
    help = "Migrate the database, make the first administrator and serve the site."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--demo", action="store_true", help="Load the invented demo facilities."
        )
        parser.add_argument("--host", default="127.0.0.1", help="Default: 127.0.0.1.")
        parser.add_argument("--port", type=int, default=8000, help="Default: 8000.")

    def prepare_database(self) -> None:
        """`handle` migrates, once it knows that the port is free."""

    def handle(self, *args: Any, **options: Any) -> None:
        host = options["host"].strip("[]")
        with _bound(host, options["port"]) as listener:
            migrate()
            if options["demo"]:
                self.say("Preparing the demo. The first time takes a moment.")
                load_demo()
            address = self.admit(host, listener.getsockname()[1])
            server = Server(get_wsgi_application(), listener, ident="sisapp", **_proxy())
            get_resolver().check()  # Loads every view now, so that the first page is quick.
            login = _first_administrator()
            announce("serve")
            if not settings.REDIS_URL:
                start_background()
            signal.signal(signal.SIGTERM, lambda *_: sys.exit())
            self.say(f"sisapp is serving at {address}/\n{login}\nStop it with Ctrl+C.")
            server.run()

    def admit(self, host: str, port: int) -> str:
        """Let browsers in by the address served, and return the one to show."""
        name = "127.0.0.1" if host in EVERY_ADDRESS else f"[{host}]" if ":" in host else host
        settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, name]
        if host in EVERY_ADDRESS and not settings.NAMED_HOSTS:
            settings.ALLOWED_HOSTS = ["*"]
            self.say(
                "Other machines can connect, by any name and without encryption. For real use, "
                "put a TLS proxy in front and set SISAPP_URL to its address."
            )
        return settings.SITE_URL or f"http://{name}:{port}"

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


def _bound(host: str, port: int) -> socket.socket:
    """Holds the port without listening yet, so that nobody waits on a site that is not ready."""
    if not 0 <= port <= 65535:
        raise CommandError("--port must be from 0 to 65535.")
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    if os.name == "posix":  # On Windows this option would share a busy port.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        raise CommandError(
            f"Cannot serve on {host}, port {port}: {error.strerror}. "
            "Choose another with --port or --host (PORT= for make)."
        ) from None
    return listener


def _proxy() -> dict[str, object]:
    """Waitress takes the client's address and scheme from this proxy, and from nobody else."""
    if not settings.TRUSTED_PROXY:
        return {}
    return {
        "trusted_proxy": settings.TRUSTED_PROXY,
        "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto"},
    }


@transaction.atomic
def _first_administrator() -> str:
    """Make one if there is none, and say how to log in."""
    administrators = User.objects.filter(is_superuser=True, is_active=True).order_by("id")
    if administrator := administrators.first():
        return (
            f"Log in as {administrator.username}. To set a new password, run this with the same "
            f"settings:\n  {_command()} changepassword {administrator.username}"
        )
    name, password = "admin", secrets.token_urlsafe(12)
    while user_named(name):
        name = f"admin-{secrets.token_hex(2)}"
    add_user(actor=COMMAND_LINE, username=name, password=password, is_superuser=True)
    return f"  Username: {name}\n  Password: {password}\nThe password is shown only this once."


def _command() -> str:
    """As it can be pasted, since `make demo` leaves nothing on the PATH."""
    folder = os.environ.get("SISAPP_DATA_DIR")
    if os.name != "posix":
        return f'"{sys.executable}" -m sisapp'
    program = shlex.join([sys.executable, "-m", "sisapp"])
    return f"SISAPP_DATA_DIR={shlex.quote(folder)} {program}" if folder else program
