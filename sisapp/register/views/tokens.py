"""Pages for API tokens: a user's own, and those that open one facility."""

from typing import Any

from django.contrib import messages
from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role, Token
from sisapp.accounts.services.tokens import create_token, revoke_token
from sisapp.accounts.services.users import site_actor
from sisapp.accounts.views import show_once
from sisapp.core.converters import here
from sisapp.core.forms import form_page, posted
from sisapp.core.lists import list_page
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.filters import TokenFilters
from sisapp.register.forms.members import OwnTokenForm, ServiceTokenForm
from sisapp.register.resources import Row
from sisapp.register.services.members import create_service_token
from sisapp.register.tables import TokenTable
from sisapp.register.views.members import tabs


def token_list(
    request: HttpRequest, actor: Actor, tokens: QuerySet[Token], *, title: str, **context: Any
) -> HttpResponse:
    """Lists these tokens, and revokes one of them on POST."""
    if request.method == "POST":
        token = get_object_or_404(tokens, prefix=request.POST.get("revoke", "").replace("\0", ""))
        revoke_token(actor=actor, token=token)
        messages.success(request, f"The token that starts with {token} is revoked.")
        return redirect(here(request))
    return list_page(
        request,
        title=title,
        rows=tokens.select_related("user", "made_by").order_by(
            F("revoked_at").desc(nulls_first=True), "-id"
        ),
        table=TokenTable,
        filters=TokenFilters,
        empty="No tokens yet. Add one for each program that will use the API.",
        template="register/tokens.html",
        context=context,
    )


def _show(request: HttpRequest, secret: str, back: str) -> HttpResponse:
    intro = "Send it with each request, in the header Authorization: Bearer TOKEN."
    return show_once(
        request, title="New API token", intro=intro, label="Token", secret=secret, back=back
    )


def own_tokens(request: HttpRequest) -> HttpResponse:
    user: Any = request.user
    return token_list(
        request,
        site_actor(user),
        user.tokens.all(),
        title="Your API tokens",
        intro="A token acts in your name, and can never do more than you can.",
        actions=[("Add token", reverse("tokens-new"))],
    )


def new_own_token(request: HttpRequest) -> HttpResponse:
    user: Any = request.user
    back = reverse("tokens")

    def save(values: Row) -> HttpResponse:
        return _show(request, create_token(actor=site_actor(user), user=user, **values), back)

    form = OwnTokenForm(posted(request), user)
    return form_page(request, form, save, title="Add token", submit="Add token", cancel=back)


@facility_page(Role.APPROVER)
def facility_tokens(request: FacilityRequest) -> HttpResponse:
    code = request.facility.code
    return token_list(
        request,
        request.actor,
        Token.objects.filter(facility=code),
        title="API tokens",
        intro="These tokens open only this facility. A member can also have a token for all their "
        "facilities. That one is not listed, and stops working here when they are removed.",
        actions=[("Add token", reverse("services-new", args=[code]))],
        tabs=tabs(request.facility),
    )


@facility_page(Role.APPROVER)
def new_service_token(request: FacilityRequest) -> HttpResponse:
    back = reverse("facility-tokens", args=[request.facility.code])

    def save(values: Row) -> HttpResponse:
        values = {**values, "role": Role(values["role"])}
        secret = create_service_token(facility=request.facility, actor=request.actor, **values)
        return _show(request, secret, back)

    return form_page(
        request,
        ServiceTokenForm(posted(request)),
        save,
        title="Add token",
        intro="The token belongs to a service account, so it keeps working when a person leaves. "
        "Where a second person must approve, the token counts as you.",
        submit="Add token",
        cancel=back,
    )
