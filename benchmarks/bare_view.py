"""The yardstick for an API write: Django REST framework's own create view for a failure report.

It has the site's server, middleware and token check. It has none of sisapp's rules, lock, audit
row or recompute.
"""

from django.urls import include, path
from rest_framework import generics, serializers

from sisapp.records.models import FailureReport


class BareReport(serializers.ModelSerializer[FailureReport]):
    folded_key = serializers.CharField()

    class Meta:
        model = FailureReport
        fields = ("facility", "reference", "folded_key", "tag", "date", "failure_mode")
        validators = ()  # The database refuses a repeated reference.


urlpatterns = [
    path("bare/", generics.CreateAPIView.as_view(serializer_class=BareReport, schema=None)),
    path("", include("sisapp.urls")),
]
