"""Who may open a facility, and in which role. Pages and the API both come through here."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.views import APIView

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role, Token
from sisapp.register.changes import catch_up
from sisapp.register.models import Facility


class FacilityRequest(HttpRequest):
    """A request as `facility_page` hands it on."""

    facility: Facility
    actor: Actor


def enter(user: Any, code: str, source: str, token: Token | None = None) -> tuple[Facility, Actor]:
    facilities = Facility.objects.open_to(user, token)
    facility = facilities.filter(code__iexact=code).first() if code.isprintable() else None
    if facility is None:
        raise Http404("There is no such facility, or you are not a member of it.")
    role = Role.APPROVER if user.is_superuser else Role(facility.memberships.get(user=user).role)
    if token:
        role = min(role, Role(token.role), key=lambda held: held.rank)
    return catch_up(facility), Actor(user.username, source, role, user, token)


def facility_page(
    role: Role = Role.VIEWER, *, write: Role | None = None
) -> Callable[[Callable[..., HttpResponse]], Callable[..., HttpResponse]]:
    """For a view under `f/<code>/`. It gets `request.facility` and `request.actor`, not the code.

    Reading needs `role`. POST needs `write`, which is `role` unless that is the viewer's: then
    POST is refused unless `write` is given.
    """
    write = write or (None if role == Role.VIEWER else role)

    def decorate(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
        @wraps(view)
        def guarded(request: FacilityRequest, code: str, **kwargs: Any) -> HttpResponse:
            request.facility, request.actor = enter(request.user, code, "page")
            if request.method in ("GET", "HEAD"):
                request.actor.require(role)
            elif request.method == "POST" and write:
                request.actor.require(write)
            else:
                return HttpResponseNotAllowed(["GET", "HEAD", *(["POST"] if write else [])])
            return view(request, **kwargs)

        guarded.read_role, guarded.write_role = role, write  # type: ignore[attr-defined]
        return guarded

    return decorate


# For a view under `facilities/<code>/`. Put it first among a generic view's bases. It has no
# docstring, because the OpenAPI schema would give that as the description of its subclasses.
class FacilityAPIView(APIView):
    read_role, write_role = Role.VIEWER, Role.ENGINEER
    facility: Facility
    actor: Actor

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        token = request.auth if isinstance(request.auth, Token) else None
        self.facility, self.actor = enter(request.user, kwargs["code"], "api", token)
        request.facility = self.facility  # type: ignore[attr-defined]
        self.actor.require(self.read_role if request.method in SAFE_METHODS else self.write_role)
