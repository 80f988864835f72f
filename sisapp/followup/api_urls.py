from sisapp.followup import api_status
from sisapp.followup.alerts import urls as alerts
from sisapp.followup.periods import urls as periods
from sisapp.followup.reports import urls as reports
from sisapp.followup.revisions import urls as revisions
from sisapp.followup.testing import urls as testing

urlpatterns = [
    *api_status.urlpatterns,
    *alerts.api_urlpatterns,
    *periods.api_urlpatterns,
    *revisions.api_urlpatterns,
    *reports.api_urlpatterns,
    *testing.api_urlpatterns,
]
