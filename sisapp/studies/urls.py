from sisapp.studies import workbench_urls
from sisapp.studies.saved import urls as saved

urlpatterns = [*saved.urlpatterns, *workbench_urls.pages]
