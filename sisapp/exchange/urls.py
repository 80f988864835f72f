from django.urls import path

from sisapp.exchange import api, views

IMPORT = "f/<str:code>/import/"

urlpatterns = [
    path("facilities/new/workbook/", views.new_facility_page, name="import-new-facility"),
    path("facilities/new/example-workbook.xlsx", views.example_download, name="import-example"),
    path(IMPORT, views.upload_page, name="import"),
    path(f"{IMPORT}mapping/", views.mapping_page, name="import-mapping"),
    path(f"{IMPORT}<slug:kind>.<slug:format>", views.template_download, name="import-template"),
    path(f"{IMPORT}<uuid:id>/", views.result_page, name="import-result"),
    path(f"{IMPORT}<uuid:id>/columns/", views.columns_page, name="import-columns"),
    path(f"{IMPORT}<uuid:id>/faults.csv", views.faults_download, name="import-faults"),
    path("f/<str:code>/export/<slug:kind>.<slug:format>", views.export_download, name="export"),
]


ROOT = "facilities/<str:code>/"

api_urlpatterns = [
    path("workbooks/", api.Workbooks.as_view(), name="api-import-new-facility"),
    path(f"{ROOT}import/<slug:kind>/", api.Import.as_view(), name="api-import"),
    path(f"{ROOT}export/<slug:kind>.<slug:suffix>", api.Export.as_view(), name="api-export"),
    path(f"{ROOT}mapping/", api.Mapping.as_view(), name="api-mapping"),
]
