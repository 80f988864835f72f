"""A plant's own workbook: work out what each sheet holds, and read all of it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from calc.engine.inputs import listed
from sisapp.exchange.reading import sif_list
from sisapp.exchange.reading.base import Cell, Column, Fault, Options, Unreadable, fold
from sisapp.exchange.reading.headings import Headings
from sisapp.exchange.reading.layout import Block, Layout, find_tables
from sisapp.exchange.reading.table import Table, read_rows, records_of, unread_sheets
from sisapp.exchange.reading.values import same_id
from sisapp.exchange.services import log
from sisapp.exchange.services.columns import WORKBOOK, columns_for, file_resources
from sisapp.exchange.services.mapping import OwnWords
from sisapp.exchange.services.parts import Part
from sisapp.exchange.services.references import subject_of
from sisapp.register.resources import SIFS, TAGS, Resource


@dataclass(frozen=True)
class SheetPlan:
    """One table of a workbook, and how it is to be read. With a blank `holds` it is not read."""

    name: str
    block: Block
    holds: str
    options: Options
    columns: list[Column]
    layout: Layout
    rivals: tuple[str, ...] = ()  # What it could equally hold, where the user has to say.


def contents() -> dict[str, str]:
    """What a sheet can hold, with the words for it."""
    plurals = {name: resource.plural for name, resource in file_resources().items()}
    return plurals | {log.NAME: log.PLURAL}


def plan_sheets(data: bytes, options: Options, saved: OwnWords) -> list[SheetPlan]:
    resources = file_resources()
    columns = {name: columns_for(resource, options) for name, resource in resources.items()}
    columns[log.NAME] = log.columns(columns, options)
    everything = [
        Headings(own, replace(options, saved_columns=saved["columns"].get(name, {})))
        for name, own in columns.items()
    ]
    mapped = {fold(key.rpartition("!")[2]) for key in options.columns}

    def knows(cell: Cell) -> bool:
        return fold(cell) in mapped or any(headings.knows(cell) for headings in everything)

    blocks = dict(_named(find_tables(data, knows, options.encoding)))
    asked = {name.strip().lower(): holds for name, holds in options.holds.items()}
    if odd := asked.keys() - {name.lower() for name in blocks}:
        raise Unreadable(f"There is no sheet {min(odd)!r}. The sheets are: {', '.join(blocks)}.")
    kept = Options(columns=saved["columns"].get(WORKBOOK, {}))
    plans = []
    for name, block in blocks.items():
        own = options.of_sheet(name, blocks)
        settings, layouts = {}, {}
        for holds, known in columns.items():
            names = {"", *(column.name for column in known)}
            earlier = {**saved["columns"].get(holds, {}), **kept.of_sheet(name, blocks).columns}
            settings[holds] = replace(
                own,
                columns={key: x for key, x in own.columns.items() if x in names},
                saved_columns={key: x for key, x in earlier.items() if x in names},
            )
            layouts[holds] = Layout.of(block, Headings(known, settings[holds]))
        if name.lower() in asked:
            best = [asked[name.lower()]]
        else:
            best = [""] if block.sheet.hidden else _guesses(name, layouts, resources)
        if holds := best[0] if len(best) == 1 else "":
            plans.append(
                SheetPlan(name, block, holds, settings[holds], columns[holds], layouts[holds])
            )
        else:
            rivals = tuple(filter(None, best))
            plans.append(SheetPlan(name, block, "", own, [], Layout(block, {}, []), rivals))
    return plans


def _named(sheets: list[list[Block]]) -> Iterator[tuple[str, Block]]:
    for blocks in sheets:
        for number, block in enumerate(blocks, 1):
            if sheet := block.sheet.name.strip():
                yield (sheet if number == 1 else f"{sheet} ({number})"), block
            else:
                yield f"Table {number}", block


def _guesses(
    sheet: str, layouts: Mapping[str, Layout], resources: Mapping[str, Resource[Any]]
) -> list[str]:
    """What fits the headings best: each known one counts for it, and each lacking one against."""
    scores: dict[str, float] = {}
    about_tags = "tag" in layouts[TAGS.name].positions
    for name, resource in resources.items():
        read = layouts[name].positions.keys() - {"status"}
        score: float = len(read) - len({*resource.required[1:]} - {*read, *resource.files.fills})
        if about_tags and "tag" not in read and not resource.files.is_record:
            continue
        anchor = subject_of(resource) if resource.files.is_record else resource.key
        if fold(sheet) in (fold(name), fold(resource.plural)):
            score += 5
        elif fold(name).removesuffix("s") in fold(sheet):
            score += 0.5
        if score >= (1 if anchor in read else 2) and (resource.files.is_record or anchor in read):
            scores[name] = score
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if best and set(best) <= set(log.RESOURCES) and log.is_log(layouts[log.NAME]):
        return [log.NAME]
    if about_tags and not best:
        return [TAGS.name, *log.RESOURCES]  # Such a sheet must not be passed over.
    return best or [""]


def read_workbook(data: bytes, options: Options, saved: OwnWords) -> tuple[list[Part], Table]:
    """The parts in the order to save them, and a table with what is said of the whole."""
    resources, words, whole = file_resources(), contents(), Table()
    tables: dict[str, Table] = defaultdict(Table)
    every = plan_sheets(data, options, saved)
    for plan in every:
        whole.seen.update(fold(f"{x}{h}") for x in ("", plan.name) for h in plan.block.headings)
        try:
            _read(plan, tables)
        except Unreadable as error:
            whole.faults.append(Fault(str(error)))
        if plan.holds:
            whole.notes.append(f"“{plan.name}” holds {words[plan.holds]}.")
    if absent := [key for key in (*options.columns, *options.units) if fold(key) not in whole.seen]:
        whole.faults.append(Fault(f"There is no heading {absent[0]!r} to map."))
    used = {name for table in tables.values() for name in table.headings}
    if odd := [key for key in options.constants if key.rpartition("!")[2] not in used]:
        whole.faults.append(Fault(f"No sheet that is read takes a value for {odd[0]!r}."))
    if unread := [plan.block for plan in every if not (plan.holds or plan.rivals)]:
        whole.warnings.append(unread_sheets(unread))
    if not tables and not whole.faults:
        message = 'No sheet has known headings. Say what one holds with --holds "SHEET=tags".'
        whole.faults.append(Fault(message))
    if TAGS.name in tables and SIFS.name in tables:
        _take_intervals(tables[TAGS.name], tables[SIFS.name])
    return [Part(x, tables[name]) for name, x in resources.items() if name in tables], whole


def _read(plan: SheetPlan, tables: dict[str, Table]) -> None:
    if plan.rivals:
        raise Unreadable(
            f"{plan.name} could hold {' or '.join(plan.rivals)}. Say which with --holds "
            f'"{plan.name}={plan.rivals[0]}", or leave it out with --holds "{plan.name}=".'
        )
    if plan.holds == log.NAME:
        log.read(tables, plan.layout, plan.columns, plan.options)
    elif plan.holds:
        table = tables[plan.holds]
        rows = records_of(table, plan.layout, plan.columns)
        read_rows(table, plan.layout, plan.columns, plan.options, rows)


def _take_intervals(tags: Table, sifs: Table) -> None:
    """A tag that has no interval of its own takes the shortest of its SIFs'."""
    shortest, taken = sif_list.intervals(sifs), []
    faulty = {fault.place for fault in tags.faults}
    for place, row in zip(tags.places, tags.rows, strict=True):
        months = shortest.get(same_id(row.get("tag") or ""))
        if months and not (row.get("test_months") or row.get("parent") or place in faulty):
            row["test_months"] = months
            taken.append(row["tag"])
    if taken:
        tags.headings.setdefault("test_months", "test_months")
        tags.notes.append(
            "These tags have no interval of their own, and take the shortest interval of their "
            f"SIFs: {listed(taken, 10)}."
        )
