from django.urls import path

from sisapp.followup.reports import api, views

urlpatterns = [
    path("f/<str:code>/reports/", views.report_list, name="reports"),
    path("f/<str:code>/new/report/", views.new_report, name="reports-new"),
    path(
        "f/<str:code>/reports/<key:key>/countersign/",
        views.countersign_report,
        name="reports-countersign",
    ),
    path("f/<str:code>/reports/<key:key>/", views.report_detail, name="reports-detail"),
]
_ROOT = "facilities/<str:code>/reports/"
api_urlpatterns = [
    path(_ROOT, api.ReportList.as_view(), name="api-reports"),
    path(f"{_ROOT}<str:key>/", api.ReportDetail.as_view(), name="api-reports-detail"),
    path(
        f"{_ROOT}<str:key>/countersign/", api.Countersign.as_view(), name="api-reports-countersign"
    ),
    path(f"{_ROOT}<str:key>/data/", api.ReportData.as_view(), name="api-reports-data"),
    path(f"{_ROOT}<str:key>/xlsx/", api.ReportWorkbook.as_view(), name="api-reports-xlsx"),
]
