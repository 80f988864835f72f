from django.urls import path

from sisapp.followup.revisions import api, pages, proposals

urlpatterns = [
    path("f/<str:code>/revisions/", pages.revision_list, name="revisions"),
    path("f/<str:code>/new/revision/", proposals.new_revision, name="revisions-new"),
    path("f/<str:code>/revisions/<key:key>/", pages.revision_detail, name="revisions-detail"),
]
_ROOT = "facilities/<str:code>/revisions/"
api_urlpatterns = [
    path(_ROOT, api.RevisionList.as_view(), name="api-revisions"),
    path(f"{_ROOT}preview/", api.RevisionPreview.as_view(), name="api-revisions-preview"),
    path(f"{_ROOT}<str:key>/", api.RevisionDetail.as_view(), name="api-revisions-detail"),
    path(
        f"{_ROOT}<str:key>/decision/", api.RevisionDecision.as_view(), name="api-revisions-decision"
    ),
]
