from sisapp.records.kinds import BYPASSES, DEMANDS, FAILURES, OUTAGES, TESTS
from sisapp.register.api_kinds import kind_routes

urlpatterns = [
    route for kind in (FAILURES, TESTS, DEMANDS, BYPASSES, OUTAGES) for route in kind_routes(kind)
]
