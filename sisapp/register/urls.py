from django.urls import path

from sisapp.register.api.audit import AuditList
from sisapp.register.api.catalogue import Catalogue
from sisapp.register.api.facilities import FacilityDetail, FacilityList
from sisapp.register.api.groups import GROUPS
from sisapp.register.api.intervals import Intervals
from sisapp.register.api.names import rename_route
from sisapp.register.api.resources import resource_routes
from sisapp.register.api.search import FacilitySearch
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.views import audit, bulk, equipment, facilities, members, names, search, tokens

urlpatterns = [
    path("facilities/new/", facilities.new_facility, name="facility-new"),
    path("f/<str:code>/settings/", facilities.facility_settings, name="facility-settings"),
    path("f/<str:code>/search/", search.search_page, name="search"),
    path("f/<str:code>/audit/", audit.audit_trail, name="audit"),
    path("f/<str:code>/suggest/<str:kind>/", equipment.suggest, name="suggest"),
    path("f/<str:code>/types/", equipment.type_list, name="types"),
    path("f/<str:code>/new/type/", equipment.type_form, name="types-new"),
    path("f/<str:code>/types/<key:key>/", equipment.type_detail, name="types-detail"),
    path("f/<str:code>/types/<key:key>/edit/", equipment.type_form, name="types-edit"),
    path("f/<str:code>/tags/", equipment.tag_list, name="tags"),
    path("f/<str:code>/new/tag/", equipment.tag_form, name="tags-new"),
    path("f/<str:code>/tags/<key:key>/edit/", equipment.tag_form, name="tags-edit"),
    path("f/<str:code>/members/", members.member_list, name="members"),
    path("f/<str:code>/members/new/", members.new_member, name="members-new"),
    path("f/<str:code>/members/role/<key:key>/", members.edit_member, name="members-edit"),
    path("f/<str:code>/members/tokens/", tokens.facility_tokens, name="facility-tokens"),
    path("f/<str:code>/members/tokens/new/", tokens.new_service_token, name="services-new"),
    path("account/tokens/", tokens.own_tokens, name="tokens"),
    path("account/tokens/new/", tokens.new_own_token, name="tokens-new"),
]
for resource in (TYPES, TAGS, SIFS):
    _list, _given = f"f/<str:code>/{resource.name}", {"resource": resource}
    urlpatterns += [
        path(f"{_list}/<key:key>/rename/", names.rename_page, _given, f"{resource.name}-rename"),
        path(f"{_list}/<key:key>/delete/", names.delete_page, _given, f"{resource.name}-delete"),
    ]
    if resource is not SIFS:  # Their list filters by status too, so the dashboards have that route.
        _address = f"f/<str:code>/bulk/{resource.name}/edit/"
        urlpatterns.append(path(_address, bulk.bulk_edit, _given, f"{resource.name}-bulk-edit"))


api_urlpatterns = [
    path("catalogue/", Catalogue.as_view(), name="api-catalogue"),
    path("facilities/", FacilityList.as_view(), name="api-facilities"),
    path("facilities/<str:code>/", FacilityDetail.as_view(), name="api-facility"),
    path("facilities/<str:code>/audit/", AuditList.as_view(), name="api-audit"),
    path("facilities/<str:code>/search/", FacilitySearch.as_view(), name="api-search"),
    *resource_routes(TYPES),
    *resource_routes(TAGS),
    *resource_routes(SIFS, groups=GROUPS),
    rename_route(TYPES),
    rename_route(TAGS),
    rename_route(SIFS, groups=GROUPS),
    path("facilities/<str:code>/intervals/", Intervals.as_view(), name="api-intervals"),
]
