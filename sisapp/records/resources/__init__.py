from sisapp.records.resources.events import BYPASSES, DEMANDS, OUTAGES
from sisapp.records.resources.failures import FAILURES
from sisapp.records.resources.tests import TESTS

__all__ = ["BYPASSES", "DEMANDS", "FAILURES", "OUTAGES", "TESTS"]
