from django.urls import path

from sisapp.manual import views

urlpatterns = [
    path("manual/", views.page, name="manual"),
    path("manual/<slug:name>/", views.page, name="manual-page"),
    path("manual/pictures/<str:file>", views.image, name="manual-image"),
]
