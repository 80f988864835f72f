"""The administrator's pages for accounts and the site-wide audit trail."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from sisapp.accounts.forms import single_sign_on
from sisapp.accounts.models import AuditEntry, Token, User
from sisapp.accounts.services import users
from sisapp.accounts.services.lockout import locked_names, unlock
from sisapp.accounts.views import show_password_link
from sisapp.core.forms import form_page, posted
from sisapp.core.lists import list_page
from sisapp.operations.access import administrator_page, tabs
from sisapp.operations.filters import SiteAuditFilters, UserFilters
from sisapp.operations.forms import NewUserForm, UserForm
from sisapp.operations.tables import SiteAuditTable, UserTable
from sisapp.register.edits import Edit
from sisapp.register.resources import Row
from sisapp.register.views.tokens import token_list


@administrator_page
def user_list(request: HttpRequest) -> HttpResponse:
    return list_page(
        request,
        title="Users",
        rows=User.objects.order_by("username"),
        table=UserTable,
        filters=UserFilters,
        empty="Add the first user.",
        context={
            "intro": "Every account. Roles are given on each facility's Members page.",
            "actions": [("Add user", reverse("users-new"))],
            "tabs": tabs(),
        },
    )


@administrator_page
def new_user(request: HttpRequest) -> HttpResponse:
    form, back = NewUserForm(posted(request)), reverse("users")
    form.fields["email"].required = single_sign_on()

    def save(values: Row) -> str | HttpResponse:
        user = users.add_user(actor=users.site_actor(request.user), **values)
        return back if single_sign_on() else show_password_link(request, user, back)

    return form_page(request, form, save, title="Add user", submit="Add user", cancel=back)


@administrator_page
def edit_user(request: HttpRequest, key: str) -> HttpResponse:
    edit = Edit(request)
    user, actor = get_object_or_404(User, username=key), users.site_actor(request.user)
    back = reverse("users")
    may_reset = user.is_active and not user.is_service and user != request.user
    if "reset" in request.POST and may_reset:
        users.withdraw_password(actor=actor, user=user, tokens_too="tokens_too" in request.POST)
        return show_password_link(request, user, back)
    if "unlock" in request.POST:
        unlock(actor=actor, user=user)
        messages.success(request, f"{user} can log in again.")
        return redirect(back)
    form = UserForm(posted(request), initial={"username": user.username, **users.values_of(user)})
    form.fields["username"].disabled = True
    form.fields["username"].help_text = "The audit trail uses it, so it cannot be changed."

    def save(values: dict[str, object]) -> str:
        values.pop("username")
        with edit.of("users", user.username):
            users.update_user(actor=actor, user=user, **values)
        stays = user != request.user or (values["is_superuser"] and values["is_active"])
        return back if stays else reverse("home")

    return form_page(
        request,
        form,
        save,
        title=user.username,
        intro=f"This account was made {user.origin}.",
        template="operations/user.html",
        cancel=back,
        edit=edit,
        may_reset=may_reset,
        token_count=user.tokens.filter(revoked_at=None).count(),
        locked=user.username in locked_names(),
        memberships=user.memberships.select_related("facility").order_by("facility__name"),
    )


@administrator_page
def all_tokens(request: HttpRequest) -> HttpResponse:
    return token_list(
        request,
        users.site_actor(request.user),
        Token.objects.all(),
        title="API tokens",
        intro="Every token of every account.",
        tabs=tabs(),
    )


@administrator_page
def site_trail(request: HttpRequest) -> HttpResponse:
    return list_page(
        request,
        title="Audit trail",
        rows=AuditEntry.objects.all(),
        table=SiteAuditTable,
        filters=SiteAuditFilters,
        empty="Every change will be listed here.",
        context={
            "intro": "This list has every change on the site, in all facilities and accounts.",
            "tabs": tabs(),
        },
    )
