"""Logging in, and setting, changing and resetting a password."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse_lazy
from django.utils.cache import add_never_cache_headers

from sisapp.accounts.forms import ForgotForm, single_sign_on
from sisapp.accounts.models import User
from sisapp.accounts.services.users import note_new_password, password_link, site_actor

RULE = "Use at least 8 characters, and not only digits. Avoid your name and common passwords."


def show_once(request: HttpRequest, *, title: str, secret: str, **context: str) -> HttpResponse:
    """A token or a link goes in the answer itself, so that no cookie or session holds it."""
    response = render(request, "accounts/secret.html", {"title": title, "secret": secret} | context)
    add_never_cache_headers(response)
    return response


def show_password_link(request: HttpRequest, user: User, back: str) -> HttpResponse:
    return show_once(
        request,
        title=f"Password link for {user}",
        intro="The person chooses a password with this link. It works once, for three days.",
        label="Link",
        secret=password_link(request, user),
        back=back,
    )


class Login(views.LoginView):
    template_name = "accounts/login.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, object]:
        return super().get_context_data(single_sign_on=single_sign_on(), **kwargs)


class NewPassword:
    """What changing a password and setting one through a link have in common."""

    request: HttpRequest

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)  # type: ignore[misc]
        form.fields["new_password1"].help_text = RULE
        form.fields["new_password2"].label = "New password again"
        form.fields["new_password2"].help_text = ""
        return form

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        note_new_password(actor=site_actor(form.user), user=form.user)
        messages.success(self.request, f"The password of {form.user} is set.")
        return super().form_valid(form)  # type: ignore[misc]


class ChangePassword(NewPassword, views.PasswordChangeView):
    template_name = "accounts/password.html"
    title = "Change password"
    success_url = reverse_lazy("home")


class SetPassword(NewPassword, views.PasswordResetConfirmView):
    template_name = "accounts/password.html"
    title = "Choose a password"
    success_url = reverse_lazy("login")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None


class ForgotPassword(views.PasswordResetView):
    """The link is made from SISAPP_URL, never from the request, whose sender could be anyone."""

    form_class = ForgotForm
    template_name = "accounts/forgot.html"
    title = "Forgotten password"
    subject_template_name = "accounts/forgot_subject.txt"
    email_template_name = "accounts/forgot_mail.txt"
    success_url = reverse_lazy("login")

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not (settings.EMAIL_HOST and settings.SITE_URL):
            return render(request, self.template_name, {"title": self.title})
        self.extra_email_context = {"site_url": settings.SITE_URL}
        return super().dispatch(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, "If an account has that address, a link is on its way.")
        return super().form_valid(form)
