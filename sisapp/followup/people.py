"""Whether the accounts that asked for something and approved it show that two people took part.

An approver adds a colleague by making an account and passing on its password link. sisapp cannot
tell whether the link was passed on, and to refuse the approval would stop that ordinary way of
working. So the page of a revision, deferral or permit says who had the link.
"""

from collections.abc import Iterator

from sisapp.accounts.models import User
from sisapp.records.models.approvals import ApprovedRecord

ALONE = "The author approved it alone, as the facility's settings allowed."


def caveat(author: User | None, approver: User | None) -> str:
    """Blank if no one person has had the means to use both accounts."""
    if not (author and approver):
        return ""
    of_author, of_approver = list(_holders(author)), list(_holders(approver))
    if not (holder := next((user for user in of_author if user in of_approver), None)):
        return ""
    made = [
        chain[chain.index(holder) - 1] for chain in (of_author, of_approver) if chain[0] != holder
    ]
    accounts = f"account{'s' * (len(made) > 1)} {' and '.join(map(str, made))}"
    return (
        f"{holder} made the {accounts} and was given the link that sets a password. "
        "So the accounts alone do not prove that two people took part."
    )


def caveat_on(record: ApprovedRecord) -> str:
    """For an approved deferral or bypass, which can have several authors."""
    approver = User.objects.filter(username=record.approved_by).first()
    authors = User.objects.filter(pk__in=[pk for _, pk in record.authors if pk])
    return " ".join(dict.fromkeys(filter(None, (caveat(author, approver) for author in authors))))


def _holders(account: User) -> Iterator[User]:
    """The account, its maker, that one's maker, and so on.

    An administrator is trusted, and an account of single sign-on has no password to keep.
    """
    yield account
    maker = account.made_by
    if maker and not maker.is_superuser and account.has_usable_password():
        yield from _holders(maker)
