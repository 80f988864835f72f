from importlib import import_module
from types import SimpleNamespace

from django.apps import apps
from django.db import connection

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import Role, Token, User
from sisapp.register.access import enter
from sisapp.register.services.members import create_service_token


def through_token(facility, maker, name):
    create_service_token(facility=facility, actor=maker, username=name, role=Role.APPROVER)
    token = Token.objects.latest("id")
    return enter(token.user, facility.code, "api", token)[1]


def same(one, other):
    answers = {a.is_same_person(b.person, b.name) for a, b in ((one, other), (other, one))}
    assert len(answers) == 1
    return answers.pop()


def test_a_token_counts_as_the_person_who_made_it(facility, actor):
    approver = actor("approver")
    first, second = (through_token(facility, approver, name) for name in ("robot", "other-robot"))
    installed = through_token(facility, COMMAND_LINE, "installed")
    assert same(first, approver)
    assert same(first, second)
    assert not same(first, actor("engineer"))
    assert not same(first, installed)
    assert not same(approver, COMMAND_LINE)
    assert same(COMMAND_LINE, COMMAND_LINE)
    # 1.0.0 stored the service account itself as a revision's author.
    assert approver.is_same_person(first.user, first.name)


def test_the_makers_of_older_tokens_and_accounts_are_read_from_the_trail(facility, actor):
    approver = actor("approver")
    through_token(facility, approver, "robot")
    for model in Token, User:
        model.objects.update(made_by=None)
    migration = import_module("sisapp.accounts.migrations.0002_note_who_made_accounts_and_tokens")
    migration.read_makers_from_the_trail(apps, SimpleNamespace(connection=connection))
    token = Token.objects.get()
    assert token.made_by == token.user.made_by == approver.user
