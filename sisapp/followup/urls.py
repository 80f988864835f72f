from sisapp.followup.alerts import urls as alerts
from sisapp.followup.dashboards import urls as dashboards
from sisapp.followup.periods import urls as periods
from sisapp.followup.reports import urls as reports
from sisapp.followup.revisions import urls as revisions
from sisapp.followup.testing import urls as testing

urlpatterns = [
    *dashboards.urlpatterns,
    *alerts.urlpatterns,
    *periods.urlpatterns,
    *revisions.urlpatterns,
    *reports.urlpatterns,
    *testing.urlpatterns,
]
