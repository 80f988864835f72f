"""Letting people and programs into a facility, and out again. Its approvers decide."""

from typing import Any

from calc.engine.inputs import listed
from sisapp.accounts.audit import Actor
from sisapp.accounts.forms import single_sign_on
from sisapp.accounts.models import Role, User
from sisapp.accounts.services.tokens import create_token, revoke_token
from sisapp.accounts.services.users import add_user, user_named
from sisapp.core.errors import Refused
from sisapp.register.changes import change
from sisapp.register.models import Facility
from sisapp.register.services.facilities import set_role


class Unconfirmed(Refused):
    def __init__(self, user: User) -> None:
        message = (
            f"{whose(user)} Whoever made it may have chosen its password. Ask the person whether "
            "the account is theirs."
        )
        # A token outlives a new password, so the account's maker could still hold one.
        if tokens := user.tokens.filter(facility="", revoked_at=None).order_by("id"):
            names = listed([token.prefix for token in tokens])
            message += f" Ask too whether they made its API tokens, which would work here: {names}."
        super().__init__(message, "username")
        self.user = user


def whose(user: User) -> str:
    details = ", ".join(filter(None, [user.get_full_name(), user.email or "no address"]))
    return f"The account {user} ({details}) was made {user.origin}."


def needs_check(user: User, actor: Actor) -> bool:
    """Any approver can make an account in any name and with any address, and keep its password."""
    maker = user.made_by
    return bool(maker and not maker.is_superuser and maker != actor.person)


def add_member(
    *,
    facility: Facility,
    actor: Actor,
    role: Role,
    username: str,
    new: bool,
    confirmed: str = "",
    **person: Any,
) -> User:
    """`new` makes the account too. It is asked for, so that a mistyped name makes none.

    `confirmed` is the username of an account that the approver has checked: see `needs_check`.
    """
    with change(facility, actor, Role.APPROVER, affects_status=False):
        if new and single_sign_on() and not person.get("email"):
            raise Refused("Single sign-on finds the account by this address.", "email")
        user = add_user(actor=actor, username=username, **person) if new else user_named(username)
        if user is None or not user.is_active:
            raise Refused("No active account has this name. Is it a new person?", "username")
        if facility.memberships.filter(user=user).exists():
            raise Refused("Already a member. Change the role in the list of members.", "username")
        if (address := person.get("email")) and address.casefold() != user.email.casefold():
            raise Refused(f"The account has another address. {whose(user)}", "email")
        if needs_check(user, actor) and confirmed != user.username:
            raise Unconfirmed(user)
        set_role(facility=facility, actor=actor, user=user, role=role)
    return user


def change_member(*, facility: Facility, actor: Actor, user: User, role: Role | None) -> None:
    """`None` removes the member and revokes their tokens here, which would otherwise come back
    to life with a later membership."""
    with change(facility, actor, Role.APPROVER, affects_status=False):
        approvers = facility.memberships.filter(
            role=Role.APPROVER, user__is_active=True, user__is_service=False
        )
        last = list(approvers.values_list("user", flat=True)) == [user.pk]
        if last and role != Role.APPROVER and not (actor.user and actor.user.is_superuser):
            raise Refused("This is the only approver. Give someone else that role first.")
        set_role(facility=facility, actor=actor, user=user, role=role)
        if role is None:
            for token in user.tokens.filter(facility=facility.code, revoked_at=None):
                revoke_token(actor=actor, token=token)


def create_service_token(
    *, facility: Facility, actor: Actor, username: str, role: Role, label: str = ""
) -> str:
    """A token for a program, which gets a service account if the name is new."""
    with change(facility, actor, Role.APPROVER, affects_status=False):
        user = user_named(username)
        held = facility.memberships.filter(user=user).first() if user else None
        if user and not (held and user.is_service and user.is_active):
            raise Refused(
                "Another account has this name. Choose a new name, or that of a service account "
                "that is a member here.",
                "username",
            )
        user = user or add_user(actor=actor, username=username, is_service=True)
        if not held or Role(held.role).rank < role.rank:
            set_role(facility=facility, actor=actor, user=user, role=role)
        return create_token(actor=actor, user=user, facility=facility.code, role=role, label=label)
