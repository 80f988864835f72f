"""The rules for replacements."""

from collections.abc import Mapping, Sequence
from copy import copy

from sisapp.accounts.models import Role
from sisapp.records.filters import ReplacementFilters
from sisapp.records.models import Replacement
from sisapp.records.resources.base import VOIDING, RecordResource
from sisapp.records.resources.files import RecordFiles
from sisapp.records.services.units import follow_replacements
from sisapp.records.tables.base import State
from sisapp.records.tables.replacements import ReplacementTable
from sisapp.register.changes import Change
from sisapp.register.navigation import Tab
from sisapp.register.resources import Draft, Row


class ReplacementFiles(RecordFiles[Replacement]):
    order = 45  # Before the failure reports, whose modes depend on the unit's equipment group.


class Replacements(RecordResource[Replacement]):
    model = Replacement
    singular, plural, prefix = "replacement", "replacements", "R"
    role = Role.ENGINEER  # It decides which population later failures count in.
    filters, table, files = ReplacementFilters, ReplacementTable, ReplacementFiles()
    tab = Tab("tags", "Replacements", 1)
    adding = "Record a replacement"
    empty = "No replacements yet. An engineer records one when a tag gets a new unit."
    columns = ("reference", "tag", "date", "type", "serial", "reason", "description", *VOIDING)
    voiding_help = "The tag goes on with the unit that it had before."

    def state(self, record: Replacement) -> State:
        return State("info", "Replaced")

    def follow(self, change: Change, drafts: list[Draft[Replacement]]) -> None:
        follow_replacements(change, drafts)

    def put_back(self, current: Change, earlier: Mapping[Replacement, Row], reason: str) -> None:
        drafts = [Draft(0, {}, record, copy(record), []) for record in earlier]
        super().put_back(current, earlier, reason)
        self.follow(current, drafts)

    def delete_all(self, current: Change, entries: Sequence[Replacement], reason: str) -> None:
        super().delete_all(current, entries, reason)
        drafts = [Draft(0, {}, copy(record), record, []) for record in entries]
        for draft in drafts:
            draft.new.voided = True
        self.follow(current, drafts)


REPLACEMENTS = Replacements()
