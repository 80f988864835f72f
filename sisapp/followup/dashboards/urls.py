from django.urls import path

from sisapp.followup.dashboards.filters import SifListFilters
from sisapp.followup.dashboards.views import evidence, overview, populations, sifs, tags
from sisapp.register.resources import SIFS
from sisapp.register.views.bulk import bulk_edit

urlpatterns = [
    path(
        "f/<str:code>/bulk/sifs/edit/",
        bulk_edit,
        {"resource": SIFS, "filters": SifListFilters},
        "sifs-bulk-edit",
    ),
    path("", overview.home, name="home"),
    path("f/<str:code>/", overview.facility_overview, name="facility"),
    path("f/<str:code>/freshness/", overview.freshness, name="freshness"),
    path("f/<str:code>/sifs/", sifs.sif_list, name="sifs"),
    path("f/<str:code>/budget-sheet/", sifs.budget_sheet, name="budget-sheet"),
    path("f/<str:code>/test-records/", evidence.where_tests_are_kept, name="test-records"),
    path("f/<str:code>/sifs/<key:key>/", sifs.sif_detail, name="sifs-detail"),
    path("f/<str:code>/sifs/<key:key>/analysis/", sifs.sif_analysis, name="sifs-analysis"),
    path("f/<str:code>/sifs/<key:key>/methods/", sifs.sif_methods, name="sifs-methods"),
    path(
        "f/<str:code>/sifs/<key:key>/requirements/", sifs.sif_requirements, name="sifs-requirements"
    ),
    path("f/<str:code>/populations/", populations.population_list, name="populations"),
    path(
        "f/<str:code>/populations/<key:key>/",
        populations.population_detail,
        name="populations-detail",
    ),
    path("f/<str:code>/tags/<key:key>/", tags.tag_detail, name="tags-detail"),
]
