"""Tests never touch a real data folder or broker. DATABASE_URL runs them on PostgreSQL."""

import atexit
import os
import shutil
import tempfile

_folder = os.environ["SISAPP_DATA_DIR"] = tempfile.mkdtemp(prefix="sisapp-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ.pop("REDIS_URL", None)

from sisapp.settings import *  # noqa: E402, F403
from sisapp.settings import DATABASES  # noqa: E402

DATABASES["default"]["CONN_MAX_AGE"] = 0
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that a live server's threads each get a real connection.
    DATABASES["default"]["TEST"] = {"NAME": os.path.join(_folder, "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
