"""The settings of the tests' sites: sisapp's own, with less waiting."""

import gc

from sisapp.settings import *  # noqa: F403
from sisapp.settings import CELERY_BEAT_SCHEDULE

gc.set_threshold(50_000)  # as in tests/settings.py
CELERY_BEAT_SCHEDULE["sweep"]["schedule"] /= 10
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
