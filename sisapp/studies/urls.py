from sisapp.studies.saved import urls as saved

urlpatterns = [*saved.urlpatterns]
