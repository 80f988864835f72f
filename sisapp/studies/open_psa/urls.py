from django.urls import path

from sisapp.register.resources import SIFS
from sisapp.studies.open_psa import api, views
from sisapp.studies.open_psa.services import tree_of_sif, tree_of_study
from sisapp.studies.saved.services import STUDIES

urlpatterns = [
    path(
        "f/<str:code>/sifs/<key:key>/open-psa.xml",
        views.download,
        {"resource": SIFS, "tree_of": tree_of_sif},
        name="sifs-open-psa",
    ),
    path(
        "f/<str:code>/studies/saved/<key:key>/open-psa.xml",
        views.download,
        {"resource": STUDIES, "tree_of": tree_of_study},
        name="studies-open-psa",
    ),
]
_ROOT = "facilities/<str:code>/open-psa/"
api_urlpatterns = [
    path(f"{_ROOT}sifs/<path:key>/", api.SifTree.as_view(), name="api-sifs-open-psa"),
    path(f"{_ROOT}studies/<str:key>/", api.StudyTree.as_view(), name="api-studies-open-psa"),
]
