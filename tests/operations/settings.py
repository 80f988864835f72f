"""The settings of the tests' sites: sisapp's own, with less waiting."""

from sisapp.settings import *  # noqa: F403
from sisapp.settings import CELERY_BEAT_SCHEDULE

CELERY_BEAT_SCHEDULE["sweep"]["schedule"] /= 10
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
