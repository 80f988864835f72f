from django.urls import path

from sisapp.exchange import api
from sisapp.exchange.views import downloads, steps, uploads

IMPORT, NEW = "f/<str:code>/import/", "facilities/new/workbook/"
STEPS = [
    ("result", "<uuid:id>/", steps.result_page),
    ("columns", "<uuid:id>/columns/", steps.columns_page),
    ("faults", "<uuid:id>/faults.csv", steps.faults_download),
]

urlpatterns = [
    path(NEW, uploads.new_facility_page, name="import-new-facility"),
    *(
        path(NEW + end, steps.before_facility(view), name=f"import-new-{name}")
        for name, end, view in STEPS
    ),
    path("facilities/new/example-workbook.xlsx", downloads.example_download, name="import-example"),
    path(IMPORT, uploads.upload_page, name="import"),
    path(f"{IMPORT}mapping/", uploads.mapping_page, name="import-mapping"),
    path(f"{IMPORT}<slug:kind>.<slug:format>", downloads.template_download, name="import-template"),
    *(
        path(IMPORT + end, steps.in_facility(view), name=f"import-{name}")
        for name, end, view in STEPS
    ),
    path("f/<str:code>/export/<slug:kind>.<slug:format>", downloads.export_download, name="export"),
]


ROOT = "facilities/<str:code>/"

api_urlpatterns = [
    path("workbooks/", api.Workbooks.as_view(), name="api-import-new-facility"),
    path(f"{ROOT}import/<slug:kind>/", api.Import.as_view(), name="api-import"),
    path(f"{ROOT}export/<slug:kind>.<slug:suffix>", api.Export.as_view(), name="api-export"),
    path(f"{ROOT}mapping/", api.Mapping.as_view(), name="api-mapping"),
]
