from sisapp.records.kinds.events import BYPASSES, DEMANDS, OUTAGES
from sisapp.records.kinds.failures import FAILURES
from sisapp.records.kinds.tests import TESTS

__all__ = ["BYPASSES", "DEMANDS", "FAILURES", "OUTAGES", "TESTS"]
