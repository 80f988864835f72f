from django.urls import path

from sisapp.register import members, token_pages, trail, views

urlpatterns = [
    path("facilities/new/", views.new_facility, name="facility-new"),
    path("f/<str:code>/settings/", views.facility_settings, name="facility-settings"),
    path("f/<str:code>/audit/", trail.audit_trail, name="audit"),
    path("f/<str:code>/suggest/<str:kind>/", views.suggest, name="suggest"),
    path("f/<str:code>/types/", views.type_list, name="types"),
    path("f/<str:code>/new/type/", views.type_form, name="types-new"),
    path("f/<str:code>/types/<key:key>/", views.type_detail, name="types-detail"),
    path("f/<str:code>/types/<key:key>/edit/", views.type_form, name="types-edit"),
    path("f/<str:code>/tags/", views.tag_list, name="tags"),
    path("f/<str:code>/new/tag/", views.tag_form, name="tags-new"),
    path("f/<str:code>/tags/<key:key>/edit/", views.tag_form, name="tags-edit"),
    path("f/<str:code>/members/", members.member_list, name="members"),
    path("f/<str:code>/members/new/", members.new_member, name="members-new"),
    path("f/<str:code>/members/role/<key:key>/", members.edit_member, name="members-edit"),
    path("f/<str:code>/members/tokens/", token_pages.facility_tokens, name="facility-tokens"),
    path("f/<str:code>/members/tokens/new/", token_pages.new_service_token, name="services-new"),
    path("account/tokens/", token_pages.own_tokens, name="tokens"),
    path("account/tokens/new/", token_pages.new_own_token, name="tokens-new"),
]
