from django.urls import path

from sisapp.studies.editor.views import editor, sheet

urlpatterns = [
    path("f/<str:code>/new/sif/", editor, name="sifs-new"),
    path("f/<str:code>/sifs/<key:key>/edit/", editor, name="sifs-edit"),
    path("f/<str:code>/sifs/<key:key>/sheet/", sheet, name="sifs-sheet"),
]
