from sisapp.studies import api_calculations

urlpatterns = [*api_calculations.urlpatterns]
