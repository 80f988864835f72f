"""Pages for a facility's members and their roles."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from sisapp.accounts.forms import single_sign_on
from sisapp.accounts.models import Role
from sisapp.accounts.views import show_password_link
from sisapp.core.forms import form_page, posted
from sisapp.core.lists import list_page
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.filters import MemberFilters
from sisapp.register.forms.members import NewMemberForm, RoleForm
from sisapp.register.models import Facility
from sisapp.register.resources import Row
from sisapp.register.services.members import Unconfirmed, add_member, change_member, whose
from sisapp.register.tables import MemberTable


def tabs(facility: Facility) -> list[tuple[str, str]]:
    routes = {"Members": "members", "API tokens": "facility-tokens"}
    return [(label, reverse(route, args=[facility.code])) for label, route in routes.items()]


@facility_page(Role.APPROVER)
def member_list(request: FacilityRequest) -> HttpResponse:
    facility = request.facility
    return list_page(
        request,
        title="Members",
        rows=facility.memberships.select_related("user__made_by").order_by("user__username"),
        table=MemberTable,
        filters=MemberFilters,
        empty="No members yet. Add the people who work with this facility.",
        context={
            "intro": "Only members, and the site's administrators, can open this facility.",
            "actions": [("Add member", reverse("members-new", args=[facility.code]))],
            "tabs": tabs(facility),
        },
    )


@facility_page(Role.APPROVER)
def new_member(request: FacilityRequest) -> HttpResponse:
    form, back = NewMemberForm(posted(request)), reverse("members", args=[request.facility.code])

    def save(values: Row) -> str | HttpResponse:
        try:
            user = add_member(facility=request.facility, actor=request.actor, **values)
        except Unconfirmed as refusal:
            form.ask_to_confirm(refusal.user.username)
            raise
        if values["new"] and not single_sign_on():
            return show_password_link(request, user, back)
        messages.success(request, f"{user} is now a member. {whose(user)}")
        return back

    title = "Add member"
    return form_page(request, form, save, title=title, submit=title, done="", cancel=back)


@facility_page(Role.APPROVER)
def edit_member(request: FacilityRequest, key: str) -> HttpResponse:
    facility, actor = request.facility, request.actor
    member = get_object_or_404(facility.memberships.select_related("user"), user__username=key)
    form = RoleForm(posted(request), initial={"role": member.role})
    members = reverse("members", args=[facility.code])

    def save(values: Row) -> str:
        role = None if "remove" in request.POST else Role(values["role"])
        change_member(facility=facility, actor=actor, user=member.user, role=role)
        return reverse("home") if member.user == actor.user else members

    return form_page(
        request,
        form,
        save,
        title=f"Role of {member.user}",
        intro=whose(member.user),
        done=f"{member.user} is no longer a member." if "remove" in request.POST else "Saved.",
        template="register/member.html",
        cancel=members,
    )
