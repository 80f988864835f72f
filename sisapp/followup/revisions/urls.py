from django.urls import path

from sisapp.followup.revisions import api, services
from sisapp.followup.revisions.views import proposals, revisions

urlpatterns = [
    path("f/<str:code>/revisions/", revisions.revision_list, name="revisions"),
    path("f/<str:code>/new/revision/", proposals.new_revision, name="revisions-new"),
    path("f/<str:code>/revisions/<key:key>/", revisions.revision_detail, name="revisions-detail"),
]
_ROOT = "facilities/<str:code>/"
_ONE = f"{_ROOT}revisions/<str:key>/"
api_urlpatterns = [
    path(f"{_ROOT}revisions/", api.RevisionList.as_view(), name="api-revisions"),
    path(f"{_ROOT}revision-preview/", api.RevisionPreview.as_view(), name="api-revisions-preview"),
    path(_ONE, api.RevisionDetail.as_view(), name="api-revisions-detail"),
    *(
        path(f"{_ONE}{verb}/", api.decision_view(verb).as_view(), name=f"api-revisions-{verb}")
        for verb in services.DECISIONS
    ),
]
