"""Settings for a site that also serves `bare_view`."""

from sisapp.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.bare_view"
