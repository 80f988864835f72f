"""Finding open actions, and the address at which one is raised from a finding."""

from datetime import date

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator

from sisapp.accounts.models import User
from sisapp.records.models import Action
from sisapp.register.models import Facility


def open_actions(
    facility: Facility, owner: User | None = None, on: date | None = None
) -> QuerySet[Action]:
    """The earliest due first."""
    actions = Action.objects.open(on or timezone.localdate()).filter(facility=facility)
    if owner:
        actions = actions.filter(owner=owner.username)
    return actions.select_related("facility").order_by("due", "id")


def overdue_actions(facility: Facility, on: date) -> QuerySet[Action]:
    return open_actions(facility, on=on).filter(due__lt=on)


def raising_address(facility: Facility, origin: str, title: str = "", **columns: object) -> str:
    """The form for a new action, filled in. `origin` is one of `Action.Origin`."""
    title = Truncator(title).chars(Action._meta.get_field("title").max_length or 0)
    given = {"origin": origin, "title": title, **columns}
    query = {name: str(value) for name, value in given.items() if value}
    return reverse("actions-new", args=[facility.code], query=query)
