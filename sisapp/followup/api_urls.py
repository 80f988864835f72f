from sisapp.followup import api_status

urlpatterns = [*api_status.urlpatterns]
