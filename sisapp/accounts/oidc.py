"""Single sign-on with OpenID Connect. The provider says who someone is; sisapp says what they
may do, and lets in only people who have an account here already."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import jwt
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
CLOCK_LEEWAY_SECONDS = 60  # sisapp's choice: ample for clocks that are set over the network.


class Backend(OIDCAuthenticationBackend):
    def authenticate(self, request: HttpRequest, **kwargs: Any) -> User | None:
        # Django offers a failed password login to every backend.
        return super().authenticate(request, **kwargs) if "nonce" in kwargs else None

    def get_payload_data(self, token: str, key: Any) -> Any:
        """The library's own check allows for no difference between the two clocks."""
        return jwt.decode(
            token,
            key,
            algorithms=[self.OIDC_RP_SIGN_ALGO],
            audience=self.OIDC_RP_CLIENT_ID,
            issuer=settings.OIDC_ISSUER or None,
            leeway=CLOCK_LEEWAY_SECONDS,
        )

    def verify_token(self, token: str, **kwargs: Any) -> Any:
        payload = super().verify_token(token, **kwargs)
        if "nonce" in kwargs and "exp" not in payload:  # Signed user information has neither.
            raise SuspiciousOperation("The ID token does not say when it expires.")
        return payload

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
        # Only an answer to this browser's own login may put words on the login page.
        expected = request.GET.get("state") in request.session.get("oidc_states", {})
        self.refusal = _refusal_in(request.GET) if expected else ""
        try:
            return super().get(request)
        except (RequestException, PyJWTError, SuspiciousOperation) as error:
            logger.warning("Single sign-on failed: %s", error)
            with suppress(AttributeError, ValueError):  # There may be no answer, or no JSON.
                self.refusal = _refusal_in(error.response.json())  # type: ignore[union-attr]
            cause = self.refusal or "The server's log has the cause."
            messages.error(request, f"Single sign-on failed. {cause}")
            return redirect("login")

    def login_failure(self) -> HttpResponse:
        if self.refusal:
            logger.warning("Single sign-on failed. %r", self.refusal)
            messages.error(self.request, f"Single sign-on failed. {self.refusal}")
            return redirect("login")
        messages.error(
            self.request,
            "You were not logged in. Single sign-on needs an account here with the address "
            "that your provider has verified. An approver of your facility can add you.",
        )
        return redirect("login")


def _refusal_in(answer: Mapping[str, object]) -> str:
    """The provider's own words, from the two fields that OAuth 2.0 has for them."""
    words = ": ".join(
        str(answer[name]) for name in ("error", "error_description") if name in answer
    )
    return words and f"The provider said: {words[:300]}"
