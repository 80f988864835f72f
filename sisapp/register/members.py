"""Pages for a facility's members and their roles."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from sisapp.accounts.forms import PersonForm, single_sign_on
from sisapp.accounts.models import Role, User
from sisapp.accounts.views import show_password_link
from sisapp.core.forms import Form, form_page, posted
from sisapp.core.lists import Search, list_page
from sisapp.core.tables import Key, Table
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.membership import add_member, change_member
from sisapp.register.models import Facility, Membership

ROLES = [
    (Role.VIEWER, "Viewer: reads everything"),
    (Role.REPORTER, "Reporter: also reports failures, tests and other records"),
    (Role.ENGINEER, "Engineer: also reviews reports, and edits tags and SIFs"),
    (Role.APPROVER, "Approver: also approves intervals, and manages members"),
]


def role_field() -> forms.Field:
    return forms.ChoiceField(choices=ROLES, widget=forms.RadioSelect, initial=Role.VIEWER)


def tabs(facility: Facility) -> list[tuple[str, str]]:
    routes = {"Members": "members", "API tokens": "facility-tokens"}
    return [(label, reverse(route, args=[facility.code])) for label, route in routes.items()]


def _address(record: Membership) -> str:
    return reverse("members-edit", args=[record.facility.code, record.user.username])


class MemberTable(Table):
    username = Key("Username", accessor="user__username", linkify=_address)
    name = tables.Column("Name", accessor="user__get_full_name", order_by="user__last_name")
    email = tables.Column("E-mail address", accessor="user__email")
    role = tables.Column()
    account = tables.Column("Account", accessor="user", order_by="user__is_service")
    secondary = ("email",)

    def render_account(self, value: User) -> str:
        if not value.is_active:
            return "Switched off"
        return "Service" if value.is_service else "Person"


class MemberFilters(django_filters.FilterSet):
    search = Search("user__username", "user__first_name", "user__last_name", "user__email")
    role = django_filters.ChoiceFilter(label="Role", choices=Role.choices)


@facility_page(Role.APPROVER)
def member_list(request: FacilityRequest) -> HttpResponse:
    facility = request.facility
    return list_page(
        request,
        title="Members",
        rows=facility.memberships.select_related("user").order_by("user__username"),
        table=MemberTable,
        filters=MemberFilters,
        empty="No members yet. Add the people who work with this facility.",
        context={
            "intro": "Only members, and the site's administrators, can open this facility.",
            "actions": [("Add member", reverse("members-new", args=[facility.code]))],
            "tabs": tabs(facility),
        },
    )


class NewMemberForm(PersonForm):
    role = role_field()
    new = forms.BooleanField(label="Make a new account with this username", required=False)
    sections = {
        "": ["username", "role"],
        "If they have no account yet": ["new", "first_name", "last_name", "email"],
    }


@facility_page(Role.APPROVER)
def new_member(request: FacilityRequest) -> HttpResponse:
    form, back = NewMemberForm(posted(request)), reverse("members", args=[request.facility.code])

    def save(values: dict[str, Any]) -> str | HttpResponse:
        user = add_member(facility=request.facility, actor=request.actor, **values)
        if values["new"] and not single_sign_on():
            return show_password_link(request, user, back)
        return back

    return form_page(request, form, save, title="Add member", submit="Add member", cancel=back)


class RoleForm(Form):
    role = role_field()


@facility_page(Role.APPROVER)
def edit_member(request: FacilityRequest, key: str) -> HttpResponse:
    facility, actor = request.facility, request.actor
    member = get_object_or_404(facility.memberships.select_related("user"), user__username=key)
    form = RoleForm(posted(request), initial={"role": member.role})
    members = reverse("members", args=[facility.code])

    def save(values: dict[str, Any]) -> str:
        role = None if "remove" in request.POST else Role(values["role"])
        change_member(facility=facility, actor=actor, user=member.user, role=role)
        return reverse("home") if member.user == actor.user else members

    return form_page(
        request,
        form,
        save,
        title=f"Role of {member.user}",
        done=f"{member.user} is no longer a member." if "remove" in request.POST else "Saved.",
        template="accounts/member.html",
        cancel=members,
    )
