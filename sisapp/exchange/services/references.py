"""Giving each record of a file a reference of its own, the same at every import."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from calc.engine.inputs import listed
from sisapp.exchange.reading.base import Options
from sisapp.exchange.reading.groups import Placed
from sisapp.exchange.reading.notices import rows_listed
from sisapp.exchange.reading.table import Table
from sisapp.exchange.reading.values import same_id, with_hyphens
from sisapp.exchange.services.names import Names
from sisapp.register.models import Facility
from sisapp.register.resources import Resource, Row

LONGEST = 60  # Of a made reference's 100 characters. The rest is for an order's number before it.


class Held(NamedTuple):
    """What a record that we hold is about, and its day."""

    subject: str | None
    date: date


def subject_of(resource: Resource[Any]) -> str:
    """The column that says what a record is about: its tag, or else its SIF. It may have none."""
    return next((name for name in ("tag", "sif") if name in resource.links), "")


class References:
    def __init__(self, table: Table, resource: Resource[Any], facility: Facility) -> None:
        self.table, self.resource, self.link = table, resource, subject_of(resource)
        records = resource.model._default_manager.filter(facility=facility).order_by()
        subject = f"{self.link}__{self.link}" if self.link else "description"
        self.held = {
            reference: Held(about if self.link else None, day)
            for reference, about, day in records.values_list("reference", subject, "date")
        }
        self.names = Names(zip(self.held, self.held, strict=True))
        # The work orders that we hold once for each of several tags.
        self.split = {
            same_id(reference.removesuffix(f"/{held.subject}"))
            for reference, held in self.held.items()
            if reference.endswith(f"/{held.subject}")
        }

    def settle(self, rows: Sequence[Placed], options: Options, *, merges: bool) -> None:
        """Write each row's reference as we hold it, or as we will."""
        sharing: dict[str, list[Placed]] = defaultdict(list)
        for place, row in rows:
            if row.get("reference"):
                row["reference"] = options.prefix + row["reference"]
                sharing[same_id(row["reference"])].append((place, row))
        self._make([placed for placed in rows if not placed[1].get("reference")])
        if not options.overwrite:
            self._split_continued(sharing)
        split = []
        for key, own in sharing.items():
            if (len(own) > 1 or key in self.split) and self._split(key, own, merges):
                split.append(own[0][1]["reference"])
        if split:
            self.table.notes.append(
                "A work order that covers several tags or tests gets a reference for each, such "
                f"as {listed(split, 3)}."
            )
        spelled: dict[str, str] = {}
        for _, row in rows:
            given = with_hyphens(row["reference"])
            row["reference"] = self.names.find(given) or spelled.setdefault(same_id(given), given)

    def _split_continued(self, sharing: dict[str, list[Placed]]) -> None:
        """A work order that we hold for another tag on the same day covers both tags."""
        continued = []
        for key, rows in sharing.items():
            place, row = rows[0]
            if key in self.split or place not in self.table.orders:
                continue
            held = self.held.get(self.names.find(row["reference"]) or "")
            named = {row.get(self.link) for _, row in rows} - {None}
            same_day = held and any(row.get("date") == held.date for _, row in rows)
            if held and same_day and named and held.subject not in named:
                self.split.add(key)
                continued.append(f"{row['reference']} ({held.subject})")
        if continued:
            self.table.warnings.append(
                "These work orders are already here for other equipment on the same day, and those "
                f"records stay: {listed(continued, 10)}. If the file corrects them, replace them "
                "with --overwrite."
            )

    def _from_content(self, row: Row) -> str:
        """Only what tells one record from another goes in, so that a repair changes nothing."""
        resource = self.resource
        names = [self.link, "date", *resource.files.identity, *resource.required[1:]]
        parts = [
            name if value is True else str(value)
            for name in dict.fromkeys(names)
            if (value := row.get(name)) and value != resource.fields[name].get_default()
        ]
        text = "/".join(parts)
        if 0 < len(text) <= LONGEST and all(part.strip(".") and " " not in part for part in parts):
            return text
        return f"{row.get('date')}/{hashlib.sha256(text.encode()).hexdigest()[:10]}"

    def _make(self, rows: Sequence[Placed]) -> None:
        """Rows that are alike in every cell count once. Other twins are numbered in their order."""
        twins: dict[str, dict[str, int]] = defaultdict(dict)
        for _, row in rows:
            seen = twins[made := self._from_content(row)]
            number = seen.setdefault(repr(sorted(row.items())), len(seen) + 1)
            row["reference"] = made if number == 1 else f"{made}/{number}"
        if rows:
            self.table.warnings.append(
                f"No reference is given in {rows_listed([place for place, _ in rows], 5)}, so one "
                f"is made from the content, such as {rows[0][1]['reference']}. If you correct that "
                "content later, the row becomes a further record."
            )

    def _split(self, key: str, rows: list[Placed], merges: bool) -> bool:
        """Add the tag, and more where needed, to a reference that stands for several records."""
        reference, link = rows[0][1]["reference"], self.link
        is_order = all(place in self.table.orders for place, _ in rows)
        one_day = len({row.get("date") for _, row in rows}) == 1
        by_subject: dict[str, list[Placed]] = defaultdict(list)
        for placed in rows:
            if subject := placed[1].get(link):
                by_subject[subject].append(placed)
        several = key in self.split or (
            len(by_subject) > 1 and (is_order or (one_day and not merges))
        )
        held = self.held.get(self.names.find(reference) or "")
        for subject, own in by_subject.items():
            keeps = not several or (held and held.subject == subject)
            first = min((row for _, row in own), key=lambda row: row.get("date") or date.max)
            usual = self._from_content(first)
            for _, row in own:
                made = self._from_content(row)
                if is_order and not merges and made != usual:
                    row["reference"] = f"{reference}/{made}"
                elif not keeps:
                    row["reference"] = f"{reference}/{subject}"
        return any(same_id(row["reference"]) != key for _, row in rows)
