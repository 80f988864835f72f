"""Creating a facility, changing its settings and giving people roles in it."""

from collections.abc import Iterator
from copy import copy
from typing import Any, cast

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role, User
from sisapp.core.errors import Problem, Refused
from sisapp.register.changes import catch_up, change
from sisapp.register.models import Facility, GenericType, Membership
from sisapp.register.resources import TYPES, Row
from sisapp.register.resources.locks import Coming, refuse_if_locked
from sisapp.register.values import Field, clean_value

SETTINGS = (
    "name", "description", "method", "architecture_route", "mission_years", "interval_months",
    "keep_design_rate", "all_tests_recorded", "records_from", "records_to",
    "self_approval", "locked", "bypass_permits", "rnnp",
)  # fmt: skip
# Every setting but these is read by a calculation, so a setting that is added is locked with them.
_FREE = ("name", "description", "self_approval", "locked", "bypass_permits", "rnnp")
CALCULATED = tuple(name for name in SETTINGS if name not in _FREE)


def facility_named(code: str) -> Facility:
    """For commands, which may open any facility."""
    if facility := Facility.objects.filter(code__iexact=code).first():
        return catch_up(facility)
    known = ", ".join(Facility.objects.values_list("code", flat=True)) or "none yet"
    raise Refused(f"Unknown facility “{code}”. Facilities here: {known}.", "facility")


def settings_of(facility: Facility) -> Row:
    return {name: getattr(facility, name) for name in SETTINGS}


def may_create_facility(user: Any) -> bool:
    senior = [Role.ENGINEER, Role.APPROVER]
    return user.is_superuser or (
        not user.is_service and user.memberships.filter(role__in=senior).exists()
    )


def _fill(facility: Facility, values: Row) -> None:
    problems = []
    for name, given in values.items():
        try:
            if name != "code" and name not in SETTINGS:
                raise ValidationError("Unknown field.")
            value = clean_value(cast(Field, Facility._meta.get_field(name)), given)
            if name == "code" and facility.pk and value != facility.code:
                raise ValidationError("A facility keeps its code.")
            setattr(facility, name, _intervals(value) if name == "interval_months" else value)
        except ValidationError as error:
            problems.append(Problem(error.messages[0], name, given))
    if problems := problems or list(_date_problems(facility)):
        raise Refused(problems)


def _date_problems(facility: Facility) -> Iterator[Problem]:
    first, last = facility.records_from, facility.records_to
    for name, day in (("records_from", first), ("records_to", last)):
        if day and day > timezone.localdate():
            yield Problem(f"{day} is in the future.", name, day)
    if first and last and last < first:
        yield Problem(
            f"Is before {first}, from which the records are complete.", "records_to", last
        )


def _intervals(months: object) -> list[float]:
    listed = months if isinstance(months, list) and len(months) <= 30 else []
    if listed and all(type(m) in (int, float) and 0.03 <= m <= 600 for m in listed):
        return sorted(set(listed))
    raise ValidationError("Must be a list of 1 to 30 intervals, each from 0.03 to 600 months.")


@transaction.atomic
def create_facility(*, actor: Actor, values: Row) -> Facility:
    """It starts with the catalogue's equipment types, and whoever makes it is its approver."""
    facility = Facility()
    _fill(facility, {"code": None, **values, "name": values.get("name") or values.get("code")})
    try:
        facility.save()
    except IntegrityError:
        raise Refused("Another facility has this code.", "code") from None
    with change(facility, actor, Role.ENGINEER) as current:
        current.log("added", "facility", facility, after=settings_of(facility))
        types = GenericType.objects.values(
            "name", "group__name", "lambda_du", "beta", "response_seconds", "rnnp_category"
        )
        renamed = {"name": "type", "group__name": "group"}
        rows = [{renamed.get(k, k): v for k, v in generic.items()} for generic in types]
        TYPES.save(facility=facility, actor=actor, rows=rows, reason="From the catalogue")
        if actor.user:
            set_role(facility=facility, actor=actor, user=actor.user, role=Role.APPROVER)
    return facility


def update_facility(*, facility: Facility, actor: Actor, values: Row, reason: str = "") -> Facility:
    with change(facility, actor, Role.ENGINEER) as current:
        held = Facility.objects.get(pk=facility.pk)
        updated, before = copy(held), settings_of(held)
        _fill(updated, values)
        changed = [name for name in SETTINGS if getattr(updated, name) != before[name]]
        if {"self_approval", "locked", "bypass_permits"} & {*changed}:
            actor.require(Role.APPROVER)
        if conflicts := list(Coming(current).conflicts(held, updated, CALCULATED)):
            raise Refused(Problem(why, name) for name, why in conflicts)
        calculated = (name for name in changed if name in CALCULATED)
        refuse_if_locked(current, (Problem("this can be changed", name) for name in calculated))
        if (after := settings_of(updated)) != before:
            updated.save(update_fields=SETTINGS)
            current.log("changed", "facility", facility, before=before, after=after, reason=reason)
    facility.refresh_from_db()
    return facility


def set_role(*, facility: Facility, actor: Actor, user: User, role: Role | None) -> None:
    """`None` takes the user out of the facility."""
    with change(facility, actor, Role.APPROVER, affects_status=False) as current:
        held = Membership.objects.filter(facility=facility, user=user)
        old = held.values_list("role", flat=True).first()
        if old == role:
            return
        held.delete()
        if role:
            Membership.objects.create(facility=facility, user=user, role=role)
        action = "removed" if not role else "changed" if old else "added"
        current.log(action, "members", user.username, before={"role": old}, after={"role": role})
