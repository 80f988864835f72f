from sisapp.studies import api_calculations
from sisapp.studies.saved import api as saved

urlpatterns = [*api_calculations.urlpatterns, *saved.urlpatterns]
