from django.urls import path

from sisapp.followup.work import views

urlpatterns = [path("f/<str:code>/my-work/", views.my_work, name="my-work")]
