"""From a file's rows to the rows that a resource saves: one for each entry."""

from collections import defaultdict
from dataclasses import replace

from calc.engine.inputs import listed
from sisapp.core.errors import Refused
from sisapp.exchange.reading import groups
from sisapp.exchange.reading.base import fold as letters_and_digits
from sisapp.exchange.reading.groups import Placed
from sisapp.exchange.reading.statuses import is_gone
from sisapp.exchange.reading.table import Table
from sisapp.exchange.reading.values import with_hyphens
from sisapp.exchange.services.columns import names_of
from sisapp.exchange.services.lists import items_of
from sisapp.exchange.services.names import Names
from sisapp.exchange.services.parts import Part, Preparation
from sisapp.exchange.services.records import RecordRows
from sisapp.exchange.services.references import subject_of
from sisapp.register.models import Entry, EquipmentGroup, EquipmentType, Tag
from sisapp.register.models.facility import fold

ENDS = ("removed", "retired")  # With such a day, a row about what is gone is sound history.


def prepare(part: Part, work: Preparation) -> list[Placed]:
    """Adds faults to the part's table, and notes in the summary what is merged or left out."""
    table, rules = part.table, part.resource.files
    rows = list(zip(table.places, table.rows, strict=True))
    _drop(table, [x for x in rules.idle_columns(work.facility) if x in table.headings])
    if rules.is_record:
        rows = RecordRows(part, work).prepare(rows)
    else:
        rows = _in_service(part, work, _own_keys(part, work, rows))
    rows = items_of(part.resource).expand(table, rows)
    _find_links(part, work, rows)
    if rules.list_column:
        rows = _gathered(part, rows)
    return _completed(part, work, rows)


def _drop(table: Table, names: list[str]) -> None:
    """Forget columns that were read, and their faults."""
    headings = [table.headings.pop(name) for name in names]
    dropped = set(map(fold, headings))
    table.faults = [fault for fault in table.faults if fold(fault.heading) not in dropped]
    for row in table.rows if names else ():
        for name in names:
            row.pop(name, None)
    if names:
        table.notes.append(f"Columns not read, as nothing here uses them: {', '.join(headings)}.")


def _own_keys(part: Part, work: Preparation, rows: list[Placed]) -> list[Placed]:
    """Write keys as the register does, and point out a new one that is nearly another."""
    resource, twins = part.resource, {}
    held = Names.of(work.facility, resource.model, ids=False)
    own = [resource.key, *(x for x, model in resource.links.items() if model is resource.model)]
    new: dict[str, str] = {}
    for _, row in rows:
        known = held.find(row.get(resource.key))
        row |= {
            name: held.find(row[name]) or with_hyphens(row[name]) for name in own if row.get(name)
        }
        if not known and (key := row.get(resource.key)):
            alike = held.lookalike(key) or new.setdefault(letters_and_digits(key), key)
            if fold(alike) != fold(key):
                twins[key] = f"{key} (like {alike})"
    if twins:
        part.table.warnings.append(
            f"Added as new {resource.plural}, though they differ from another only in punctuation: "
            f"{listed(list(twins.values()), 20)}."
        )
    return rows


def _in_service(part: Part, work: Preparation, rows: list[Placed]) -> list[Placed]:
    """Leave out what the file marks as deleted, since it would count as experience."""
    table, resource, key = part.table, part.resource, part.resource.key
    if "status" not in table.headings or "status" in resource.columns:
        return rows
    gone, kept, serving = {}, [], set()
    for place, row in rows:
        status = row.pop("status", None) or ""
        if is_gone(status) and not any(map(row.get, ENDS)):
            gone[place] = (row.get(key) or "", " ".join(status.split()))
        else:
            kept.append((place, row))
            if status.strip() and not any(map(row.get, ENDS)):
                serving.add(" ".join(status.split()))
    if serving:
        table.notes.append(f"These statuses are read as in service: {listed(sorted(serving), 20)}.")
    table.faults = [fault for fault in table.faults if fault.place not in gone]
    held, live = Names.of(work.facility, resource.model, ids=False), {x.get(key) for _, x in kept}
    for place, (name, status) in gone.items():
        if resource.files.list_column and name in live:
            message = (
                f"The {resource.singular} has other rows in service. Delete the row, or correct it."
            )
            table.fault(place, "status", status, message)
        else:
            work.summary.cancelled += 1
            table.left_out.append(table.about(place, key, name, f"Its status is {status[:99]}."))
    if still := [name for name, _ in gone.values() if held.find(name) and name not in live]:
        table.warnings.append(
            "The file marks these as not in service, but they stay as they are here until you give "
            f"the day on which they left: {listed(list(dict.fromkeys(still)), 20)}."
        )
    return kept


def _find_links(part: Part, work: Preparation, rows: list[Placed]) -> None:
    """Write the names of types, tags and SIFs as the register does. Ask about unknown types."""
    table, resource = part.table, part.resource
    links = {
        name: model
        for name, model in resource.links.items()
        if issubclass(model, Entry) and model is not resource.model and name in resource.columns
    }
    if resource.files.is_record:
        links.pop(subject_of(resource), None)
    if "tag" in items_of(resource).names:
        links["tag"] = Tag
    for column, model in links.items():
        if column not in table.headings:
            continue
        names = work.names(model)
        for place, row in rows:
            if not (given := row.get(column)):
                continue
            if name := names.find(given):
                row[column] = name
                continue
            del row[column]
            fault = table.about(
                place, column, given, f"Unknown {model._meta.verbose_name}. Import it first."
            )
            if model is EquipmentType:
                advice = f' Or say which it is with --word "type:{given[:100]}=TYPE".'
                fault = replace(fault, message=fault.message + advice)
                table.ask(fault, model.KEY, sorted(set(names.exact.values())))
            elif alike := names.lookalike(given):
                table.ask(fault, model.KEY, [alike])
            else:
                table.faults.append(fault)


def _gathered(part: Part, rows: list[Placed]) -> list[Placed]:
    """One row for each entry, with the items of all its rows as its list."""
    table, resource = part.table, part.resource
    key, list_column, items = resource.key, resource.files.list_column, items_of(resource)
    by_key: dict[str, list[Placed]] = defaultdict(list)
    for place, row in rows:
        if row.get(key):
            by_key[fold(row[key])].append((place, row))
        elif key in row:
            table.fault(place, key, "", "Is required in every row.")
    faulty = {fault.place for fault in table.faults}
    gathered = []
    for own in by_key.values():
        entry = {key: own[0][1][key]}
        for name in (*resource.columns[1:], *resource.carried, *resource.files.extra_fields):
            if any(name in row for _, row in own):
                entry[name] = groups.agreed(table, own, name, f"The {resource.singular}")
        if table.headings.keys() & items.names and faulty.isdisjoint(place for place, _ in own):
            known = len(table.faults)
            members = items.from_rows(table, own)
            if len(table.faults) == known:
                entry[list_column] = members
        gathered.append((own[0][0], entry))
    return gathered


def _completed(part: Part, work: Preparation, rows: list[Placed]) -> list[Placed]:
    """Let the resource fill in what the file leaves out, and say what it did."""
    table, resource = part.table, part.resource
    if not (complete := resource.files.completer(work.facility)):
        return rows
    asks_group = resource.links.get("group") is EquipmentGroup
    catalogue = names_of(EquipmentGroup) if asks_group else {}
    words = work.options.words.get("group", {}) if asks_group else {}
    own_groups = {fold(name): catalogue.get(letters_and_digits(x)) for name, x in words.items()}
    faulty = {fault.place for fault in table.faults}
    remarks: dict[str, list[str]] = defaultdict(list)
    completed = []
    for place, given in rows:
        key = given.get(resource.key) or ""
        if not given.get("group") and (group := own_groups.get(fold(key))):
            given["group"] = group
        try:
            row, said = complete(given)
        except Refused as refusal:
            if place not in faulty:
                (problem,) = refusal.problems
                name = problem.field or ""
                table.fault(place, name, given.get(name), problem.message)
            continue
        for reason, value in said.items():
            remarks[reason].append(f"{key} ({value})")
        if asks_group and key and row.get("group", "") is None and place not in faulty:
            message = (
                "The name does not show which equipment group this is. Add a column for that, or "
                f'give it with --word "group:{key}=GROUP".'
            )
            fault = table.about(place, resource.key, key, message)
            table.ask(fault, "group", dict.fromkeys(catalogue.values()))
            row = {name: value for name, value in row.items() if name != "group"}
        completed.append((place, dict(row)))
    table.warnings += remarks_in_words(remarks)
    return completed


def remarks_in_words(remarks: dict[str, list[str]]) -> list[str]:
    return [f"{words}: {listed(keys, 20)}." for words, keys in remarks.items()]
