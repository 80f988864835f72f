from sisapp.studies import api_calculations, workbench_urls
from sisapp.studies.saved import api as saved

urlpatterns = [*api_calculations.urlpatterns, *saved.urlpatterns, *workbench_urls.api]
