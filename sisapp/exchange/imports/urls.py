from django.urls import path

from sisapp.exchange.imports import api, views

urlpatterns = [
    path("f/<str:code>/imports/", views.import_list, name="imports"),
    path("f/<str:code>/imports/<int:number>/undo/", views.undo_page, name="imports-undo"),
]

_root = "facilities/<str:code>/imports/"
api_urlpatterns = [
    path(_root, api.ImportList.as_view(), name="api-imports"),
    path(f"{_root}<int:number>/undo/", api.Undo.as_view(), name="api-imports-undo"),
]
