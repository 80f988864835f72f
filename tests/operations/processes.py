"""Real sisapp, Redis and PostgreSQL processes, each with its own folder and a free local port.

As a program, runs a command with DATABASE_URL set to a PostgreSQL that lasts as long as it does.
"""

import http.client
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode
from uuid import uuid4

import psycopg

from tests.browser_fixtures import absent
from tests.operations.forks import Fork

ROOT = Path(__file__).parents[2]
SISAPP = [sys.executable, "-m", "sisapp"]
OURS = ("SISAPP_", "OIDC_", "DJANGO_", "CELERY_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(check, seconds=60):
    """Wait for `check` to give something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline, f"not true within {seconds} s"
        time.sleep(0.05)
    return found


def program(name):
    """Debian keeps PostgreSQL's server programs off the PATH."""
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default="")
    if not found or os.name != "posix":
        absent(name)
    return str(found)


class Process:
    """In a process group of its own, so that its children end with it."""

    def __init__(self, arguments, folder, env=None, errors_apart=False):
        self.arguments, self.log = arguments, Path(folder) / f"{uuid4().hex[:8]}.log"
        self.errors = self.log.with_suffix(".errors") if errors_apart else self.log
        with self.log.open("ab") as log, self.errors.open("ab") as errors:
            if sys.platform == "linux" and arguments[:3] == SISAPP:
                self.popen = Fork(arguments[3:], folder, env, self.log, self.errors)
            else:
                streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": errors}
                self.popen = subprocess.Popen(
                    arguments, cwd=folder, env=env, start_new_session=True, **streams
                )

    def wait_for(self, pattern, seconds=180):
        def said():
            found = re.search(pattern, self.log.read_text())
            assert found or self.popen.poll() is None, self.log.read_text()
            return found

        return eventually(said, seconds)

    def kill(self):
        if self.popen.poll() is None:
            if os.name == "posix":
                with suppress(ProcessLookupError):
                    os.killpg(self.popen.pid, signal.SIGKILL)
            self.popen.kill()
            self.popen.wait()


class Redis:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self, options=("--save", "")):
        address = ["--port", str(self.port), "--bind", "127.0.0.1"]
        self.process = Process([program("redis-server"), *options, *address], self.folder)
        self.process.wait_for("Ready to accept connections")


class Postgres:
    def __enter__(self):
        self.programs = Path(program("initdb")).resolve().parent
        self.folder, self.port = tempfile.mkdtemp(prefix="sisapp-postgres-"), free_port()
        self.user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
        if self.user:
            shutil.chown(self.folder, self.user)
        self.run("initdb", "--auth=trust", "--username=sisapp", "--encoding=UTF8", "--no-sync")
        self.start()
        return self

    def __exit__(self, *error):
        self.crash()
        shutil.rmtree(self.folder)

    def run(self, name, *arguments):
        command = [self.programs / name, "--pgdata", f"{self.folder}/data", *arguments]
        environment = os.environ | {"LC_ALL": "C.UTF-8"}
        done = subprocess.run(
            command, cwd=self.folder, user=self.user, env=environment, capture_output=True
        )
        assert done.returncode == 0, done.stderr

    def start(self):
        # Without fsync it still survives its own crash, though not the machine's.
        options = f"-h 127.0.0.1 -p {self.port} -k '' -c fsync=off"
        self.run("pg_ctl", "start", "--wait", "--log", f"{self.folder}/log", "--options", options)

    def crash(self):
        self.run("pg_ctl", "stop", "--mode=immediate")

    def url(self, database="postgres"):
        return f"postgres://sisapp@127.0.0.1:{self.port}/{database}"

    def new_database(self, copy_of="template0"):
        name = f"site_{uuid4().hex}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {copy_of.rpartition('/')[2]}")
            # Until a checkpoint, a crash can set a copied sequence back to the template's value.
            connection.execute("CHECKPOINT")
        return self.url(name)


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        return json.loads(self.text)


class Site:
    """One installation: a data folder, its settings and the processes started with them."""

    def __init__(self, folder, **settings):
        self.folder, self.port, self.processes = Path(folder), free_port(), []
        self.folder.mkdir(exist_ok=True)
        self.command, self.token = SISAPP, ""
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(OURS)}
        self.env |= {"PYTHONPATH": str(ROOT), "DJANGO_SETTINGS_MODULE": "tests.operations.settings"}
        self.env |= {"SISAPP_DATA_DIR": str(self.folder), **settings}

    def run(self, *arguments, refused=False):
        """What the command printed, or its refusal."""
        failed, output, errors = self.attempt(*self.command, *arguments)
        assert failed == refused, output + errors
        assert "Traceback" not in errors, errors
        return errors if refused else output

    def attempt(self, *command):
        """Whether any program failed with the site's settings, its output and its errors."""
        process = Process([*map(str, command)], self.folder, self.env, errors_apart=True)
        try:
            failed = bool(process.popen.wait(300))
        finally:
            process.kill()
        return failed, process.log.read_text(), process.errors.read_text()

    def start(self, *arguments):
        self.processes.append(Process([*self.command, *arguments], self.folder, env=self.env))
        return self.processes[-1]

    def serve(self, *arguments):
        server = self.start("serve", *arguments, "--port", str(self.port))
        server.wait_for("Stop it with")
        return server

    def worker(self, *arguments):
        """It logs every task, which tests read."""
        self.env["SISAPP_LOG_LEVEL"] = "INFO"
        worker = self.start("worker", "--concurrency", "1", *arguments)
        worker.wait_for(r"sisapp-\S+ ready")
        del self.env["SISAPP_LOG_LEVEL"]
        return worker

    def request(self, path, body=None, headers=None, method=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(
                method or ("GET", "POST")[body is not None], path, body, headers or {}
            )
            answer = connection.getresponse()
            return Answer(answer.status, answer.headers, answer.read())
        finally:
            connection.close()

    def api(self, path, body=None, facility="NORTH", content_type="application/json"):
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": content_type}
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        return self.request(f"/api/v1/facilities/{facility}/{path}", data, headers)

    def log_in(self, username, password, headers=None):
        """The answer to the login form, and the headers for what follows."""
        headers = headers or {}
        cookie = self.request("/login/", headers=headers).headers["Set-Cookie"].split(";")[0]
        form = {"username": username, "password": password, "csrfmiddlewaretoken": cookie[10:]}
        sent = {"Cookie": cookie, "Content-Type": "application/x-www-form-urlencoded"}
        answer = self.request("/login/", urlencode(form), headers | sent)
        cookies = [each.split(";")[0] for each in answer.headers.get_all("Set-Cookie", [])]
        return answer, headers | {"Cookie": "; ".join(cookies)}

    def close(self):
        for process in self.processes:
            process.kill()
            print(process.arguments, process.log.read_text()[-3000:])  # shown if the test failed


if __name__ == "__main__":
    with Postgres() as server:
        sys.exit(subprocess.call(sys.argv[1:], env=os.environ | {"DATABASE_URL": server.url()}))
