from django.urls import path

from sisapp.exchange import views

IMPORT = "f/<str:code>/import/"

urlpatterns = [
    path(IMPORT, views.upload_page, name="import"),
    path(f"{IMPORT}mapping/", views.mapping_page, name="import-mapping"),
    path(f"{IMPORT}<slug:kind>.<slug:format>", views.template_download, name="import-template"),
    path(f"{IMPORT}<uuid:id>/", views.result_page, name="import-result"),
    path(f"{IMPORT}<uuid:id>/columns/", views.columns_page, name="import-columns"),
    path(f"{IMPORT}<uuid:id>/faults.csv", views.faults_download, name="import-faults"),
    path("f/<str:code>/export/<slug:kind>.<slug:format>", views.export_download, name="export"),
]
