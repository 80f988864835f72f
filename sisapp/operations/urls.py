from django.urls import path

from sisapp.operations import api
from sisapp.operations.views import system, users, verifying

urlpatterns = [
    path("healthz", system.healthz, name="healthz"),
    path("site/", system.system_page, name="system"),
    path("site/users/", users.user_list, name="users"),
    path("site/new/user/", users.new_user, name="users-new"),
    path("site/users/<key:key>/", users.edit_user, name="users-edit"),
    path("site/tokens/", users.all_tokens, name="site-tokens"),
    path("site/audit/", users.site_trail, name="trail"),
    path("f/<str:code>/audit/verify/", verifying.verify_page, name="audit-verify"),
]
api_urlpatterns = [
    path(
        "facilities/<str:code>/audit/verify/", api.Verification.as_view(), name="api-audit-verify"
    ),
]
