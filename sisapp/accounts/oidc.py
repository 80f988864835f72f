"""Single sign-on with OpenID Connect. The provider says who someone is; sisapp says what they
may do, and lets in only people who have an account here already."""

import logging
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from jwt import PyJWTError
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.views import OIDCAuthenticationCallbackView
from requests import RequestException

from sisapp.accounts.models import User

logger = logging.getLogger(__name__)


class Backend(OIDCAuthenticationBackend):
    def authenticate(self, request: HttpRequest, **kwargs: Any) -> User | None:
        # Django offers a failed password login to every backend.
        return super().authenticate(request, **kwargs) if "nonce" in kwargs else None

    def get_or_create_user(self, access_token: str, id_token: str, payload: Any) -> User | None:
        audience = payload.get("aud")
        if self.OIDC_RP_CLIENT_ID not in (audience if isinstance(audience, list) else [audience]):
            raise SuspiciousOperation("The ID token was made for another application.")
        return super().get_or_create_user(access_token, id_token, payload)

    def get_userinfo(self, access_token: str, id_token: str, payload: Any) -> Any:
        claims = super().get_userinfo(access_token, id_token, payload)
        if not payload.get("sub") or claims.get("sub") != payload["sub"]:
            raise SuspiciousOperation("The user information is not about the token's subject.")
        return claims

    def verify_claims(self, claims: Any) -> bool:
        return claims.get("email_verified", settings.OIDC_TRUST_EMAIL) in (True, "true")

    def filter_users_by_claims(self, claims: Any) -> Any:
        return super().filter_users_by_claims(claims).filter(is_active=True, is_service=False)

    def get_user(self, user_id: int) -> User | None:
        """The library's own would keep a switched-off account logged in."""
        return User.objects.filter(pk=user_id, is_active=True).first()


class Callback(OIDCAuthenticationCallbackView):
    def get(self, request: Any) -> HttpResponse:
        # There is no password to guess here, and everyone would share one nameless count.
        request.axes_exempt = True
        try:
            return super().get(request)
        except (RequestException, PyJWTError, SuspiciousOperation) as error:
            logger.warning("Single sign-on failed: %s", error)
            messages.error(request, "Single sign-on failed. The server's log has the cause.")
            return redirect("login")

    def login_failure(self) -> HttpResponse:
        messages.error(
            self.request,
            "You were not logged in. Single sign-on needs an account here with the address "
            "that your provider has verified. An approver of your facility can add you.",
        )
        return redirect("login")
