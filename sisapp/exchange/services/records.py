"""From the rows of a file of records to those that its resource saves."""

from collections import defaultdict
from datetime import timedelta
from functools import cache

from calc.engine.inputs import listed
from sisapp.exchange.reading import groups
from sisapp.exchange.reading.base import Place
from sisapp.exchange.reading.groups import Placed
from sisapp.exchange.reading.notices import rows_listed
from sisapp.exchange.reading.statuses import NOT_DONE, is_cancelled
from sisapp.exchange.services.names import Names
from sisapp.exchange.services.parts import Part, Preparation
from sisapp.exchange.services.references import References, subject_of
from sisapp.exchange.services.summary import DuFailure
from sisapp.register.resources import Row
from sisapp.register.resources.files import Merge

# sisapp's choice. A date that moves further is more likely another year's record than a correction.
CORRECTION = timedelta(days=31)


class RecordRows:
    """Adds faults to the table, and notes in the summary what is merged or left out."""

    def __init__(self, part: Part, work: Preparation) -> None:
        self.table, self.resource, self.work = part.table, part.resource, work
        self.link = subject_of(self.resource)
        self.subjects = work.names(self.resource.links[self.link]) if self.link else Names([])
        self.references = References(self.table, self.resource, work.facility)
        self.statuses: dict[Place, str] = {}  # Of the rows that are cancelled.
        self.unknown: dict[Place, tuple[str, str]] = {}  # The column, and the name in it.

    def prepare(self, rows: list[Placed]) -> list[Placed]:
        merge = self.resource.files.merger(self.work.facility)
        self._identify(rows)
        self.references.settle(rows, self.work.options, merges=merge is not None)
        live: dict[str, list[Placed]] = defaultdict(list)
        left_out = set(self.statuses)
        for place, row in rows:
            if place in self.unknown and place not in self.statuses and self._skips(place, row):
                left_out.add(place)
            elif place not in self.statuses:
                live[row["reference"]].append((place, row))
        self.table.faults = [fault for fault in self.table.faults if fault.place not in left_out]
        prepared: list[Placed] = []
        for own in live.values():
            prepared += [self._merged(own, merge)] if merge and len(own) > 1 else own
        self._guard_held(prepared)
        cancelled = [placed for placed in rows if placed[0] in self.statuses]
        return prepared + self._voiding(cancelled, set(live))

    def _identify(self, rows: list[Placed]) -> None:
        """Find each row's tag or SIF, and take out the columns that are not saved."""
        link, find, unfinished = self.link, cache(self.subjects.find), []
        for place, row in rows:
            status = None if "status" in self.resource.columns else row.pop("status", None)
            external_id, _ = row.pop("external_id", None), row.pop("code_group", None)
            if status and is_cancelled(status):
                self.statuses[place] = " ".join(status.split())
            elif status and row.get("result") == "pass" and NOT_DONE.search(status):
                unfinished.append(place)
            if name := find(row.get(link)) or find(external_id):
                row[link] = name
            elif name := row.get(link) or external_id:
                self.unknown[place] = (link if row.pop(link, None) else "external_id", name)
            elif link in row and link in self.resource.required:
                self.unknown[place] = (link, "")
        if unfinished:
            self.table.warnings.append(
                "Read as a pass, though the status says that the work is not finished: "
                f"{rows_listed(unfinished)}."
            )

    def _skips(self, place: Place, row: Row) -> bool:
        """Whether a row about unknown equipment is left out. If it is not, it is a fault."""
        column, name = self.unknown[place]
        held = self.references.held.get(row["reference"])
        ours = held and row.get("date") in (None, held.date)
        alike = name and self.subjects.lookalike(name)
        hint = f" It differs from {alike} only in punctuation." if alike else ""
        if self.work.options.skip_unknown and not ours:
            skipped = self.table.about(place, column, name, f"Skipped: not in the register.{hint}")
            self.work.summary.skipped.append(skipped)
            if alike:
                self.table.warnings.append(f"{name} is skipped as not in the register.{hint}")
            return True
        what = self.resource.links[self.link]._meta.verbose_name
        advice = (
            "" if ours else " Add it to the register first, or skip such rows with --skip-unknown."
        )
        fault = self.table.about(place, column, name, f"Unknown {what}.{hint}{advice}")
        if alike:
            self.table.ask(fault, self.link, [alike])
        elif name:
            self.table.faults.append(fault)
        return False

    def _merged(self, rows: list[Placed], merge: Merge) -> Placed:
        self.work.summary.merged += len(rows) - 1
        what = f"The {self.resource.singular} {rows[0][1]['reference']}"
        merged = dict(merge([row for _, row in rows]))
        for name in self.resource.files.must_agree:
            if value := groups.agreed(self.table, rows, name, what):
                merged[name] = value
        return rows[0][0], merged

    def _guard_held(self, rows: list[Placed]) -> None:
        """A log that numbers its rows from 1 each year must not overwrite last year's."""
        moved, redated = [], []
        for place, row in rows:
            held, subject = self.references.held.get(row["reference"]), row.get(self.link)
            if held is None:
                continue
            if not (held.subject and subject) or subject == held.subject:
                if (day := row.get("date")) and abs(day - held.date) > CORRECTION:
                    redated.append(f"{row['reference']} from {held.date} to {day}")
                continue
            if self.work.options.overwrite or row.get("date") in (None, held.date):
                moved.append(f"{row['reference']} from {held.subject} to {subject}")
                continue
            message = (
                f"Another {self.resource.singular} has this reference: {held.subject} on "
                f"{held.date}. Keep both by giving this file's references a prefix with --prefix, "
                "or replace it with --overwrite."
            )
            self.table.fault(place, "reference", row["reference"], message)
        if moved:
            self.table.warnings.append(f"The file moves {listed(moved, 10)}.")
        if redated:
            self.table.warnings.append(
                f"The file moves {listed(redated, 10)}. If its rows are other records with the "
                "same references, they replace the earlier ones. To keep both, give this file's "
                "references a prefix with --prefix."
            )

    def _voiding(self, cancelled: list[Placed], live: set[str]) -> list[Placed]:
        """Rows that void the records that we hold. A record stays while any of its rows does."""
        voiding: dict[str, Placed] = {}
        rules, summary = self.resource.files, self.work.summary
        is_du = rules.du_finder(self.work.facility) if cancelled else lambda row: False
        for place, row in cancelled:
            reference, status = row["reference"], self.statuses[place][:99]
            held = self.references.held.get(reference)
            names_subject = place in self.unknown or self.link in row
            ours = held and (not names_subject or row.get(self.link) == held.subject)
            if ours and reference not in live and reference not in voiding:
                reason = f"Deleted or cancelled in the maintenance system ({status})."
                voiding[reference] = (place, {"reference": reference, **rules.cancelled(reason)})
                continue
            other = (
                f" The saved {reference} is about {held.subject}, and stays."
                if held and not ours
                else ""
            )
            summary.cancelled += 1
            self.table.left_out.append(
                self.table.about(place, "status", status, f"Deleted or cancelled.{other}")
            )
            if is_du(row) and reference not in voiding:
                what = f"Left out, though it would be DU: {place} has the status {status}."
                summary.du_failures.append(
                    DuFailure(reference=reference, tag=row["tag"], what=what)
                )
        return list(voiding.values())
