"""The report's sections on the SIFs: their status, their budgets and their doubts."""

from collections.abc import Collection, Iterator

from calc.engine.inputs import listed
from calc.followup import VIEWS, SifStatus, View
from calc.workbench.advice import SUBSYSTEM_NAMES
from sisapp.core import formats
from sisapp.core.formats import scientific
from sisapp.followup.doubts.services import SifDoubt
from sisapp.followup.reports.document import (
    SIF,
    Bar,
    Cell,
    Chart,
    Column,
    Section,
    Table,
    figure,
    key,
    marked,
)
from sisapp.followup.reports.facts import Facts
from sisapp.followup.status.reasons import DOUBT_WORDS, has_own_limit, lateness
from sisapp.followup.status.states import STANDINGS, State, chance_in_words, chance_shown, look_of
from sisapp.register.models import Method

DISPUTED = STANDINGS["disputed"]
BARS = 12  # As many as leave room for the start of the table on one page.


def look_in_report(status: SifStatus, disputed: Collection[str]) -> State:
    return DISPUTED if status.sif.number in disputed else look_of(status)


def _figure(view: View) -> Cell:
    over = view.value is not None and not view.met
    return Cell(view.value, scientific(view.value, view.limit), "over" if over else "")


def _achieved(status: SifStatus) -> Cell:
    sil = status.achieved.sil
    short = status.state == "missed" and has_own_limit(status.sif)
    text = f"({sil})" if status.defeated or status.doubts else str(sil)
    return Cell(sil or None, text + "†" * short if sil else formats.MISSING)


def _chance(status: SifStatus) -> float | None:
    return chance_shown(status, status.confidence and status.confidence.probability_met)


def _remarks(facts: Facts, status: SifStatus) -> Iterator[str]:
    if status.sif.high_demand:
        yield "High demand: its limit and figures are PFH, per hour."
    if status.current.method not in (facts.assessed.plant.settings.method, ""):
        yield f"Its method is: {Method(status.current.method).label}."
    yield from status.warnings
    yield from (f"{late.tag} {lateness(late)}." for late in status.late)
    if status.down:
        yield f"Bypassed or unrepaired on {facts.end}: {listed(list(status.down))}."
    yield from (f"What is left of its {v.built} vote is {v.left}." for v in status.votes_left)


def sifs(facts: Facts, disputed: Collection[str]) -> Section:
    looks = ((status, look_in_report(status, disputed)) for status in facts.worst_first)
    rows = [
        (
            status.sif.number,
            facts.sif_names[status.sif.number] + (" (PFH)" if status.sif.high_demand else ""),
            status.sif.sil_target,
            _achieved(status),
            status.sif.limit,
            *map(_figure, (status.design, status.current, status.proposed)),
            None if look is DISPUTED else _chance(status),
            marked(look.tone, look.brief),
        )
        for status, look in sorted(looks, key=lambda pair: pair[1].tone == "good")
    ]
    columns = (
        SIF,
        Column("Name", "name"),
        *map(figure, ("SIL target", "SIL achieved")),
        *(figure(name, scientific) for name in ("Limit", "Design", "Current", "Proposed")),
        figure("Chance met", chance_in_words),
        key("Status"),
    )
    note = (
        "The figures are the average probability of failure on demand (PFD), unless marked PFH. "
        "A figure with * is not under its limit. † marks a SIF that misses its own limit, which "
        "is tighter than that of its SIL. A SIL in brackets, and the figures beside it, hold only "
        "when the SIF can act and if its doubts are unfounded. SIL achieved rests only on the "
        "checks that have data: see Methods. The status goes by the mean rates, so a SIF can miss "
        "its limit narrowly although its chance of meeting it is over 50 %. No chance is given "
        "where something other than the figure decides the status."
    )
    remarks = [
        (status.sif.number, text)
        for status in facts.worst_first
        if (text := " ".join(_remarks(facts, status)))
    ]
    tables = [Table("SIFs", columns, rows, note, "No SIF was followed up.")]
    if remarks:
        tables.append(Table("Remarks on SIFs", (SIF, Column("Remark")), remarks))
    return Section(
        "Safety instrumented functions",
        tables,
        f"As of {facts.end}, with those off target first. Design uses the design rates and "
        "intervals. Current uses the rates in use and the intervals at which the tags are really "
        "tested. Proposed uses the rates in use and the proposed intervals, with no test late.",
    )


def _shares(status: SifStatus, view: str) -> dict[str, float]:
    return {name: value / (status.sif.limit or 1) for name, value in status.budget[view].items()}


def _per_cent(share: float | None) -> str:
    return formats.percent(share).replace("\xa0", "").removesuffix("%")


def budget_sheet(facts: Facts) -> Section:
    judged = [s for s in facts.assessed.sifs.values() if s.current.share_of_limit is not None]
    judged.sort(key=lambda status: -(status.current.share_of_limit or 0))
    rows = []
    for status in judged:
        row: list[object] = [status.sif.number]
        for name in VIEWS:
            view: View = getattr(status, name)
            whole = Cell(
                view.share_of_limit, _per_cent(view.share_of_limit), "total" if view.met else "over"
            )
            row += [*map(_shares(status, name).get, SUBSYSTEM_NAMES), whole]
        rows.append(row)
    parts = ("sensors", "logic", "final", "whole")
    columns = [
        SIF,
        *(figure(f"{v.capitalize()} {part}", _per_cent) for v in VIEWS for part in parts),
    ]
    bars = [
        Bar(
            status.sif.number,
            [(name, _shares(status, "current").get(name, 0)) for name in SUBSYSTEM_NAMES],
            formats.percent(status.current.share_of_limit),
        )
        for status in judged[:BARS]
    ]
    note = (
        "A figure with * is not under the limit. A dash means that the register has no such part "
        "for the SIF, so none is in its figures."
    )
    title = "The SIFs that use most of their limit, as operated"
    return Section(
        "Budget sheet",
        [Table("Budget sheet", columns, rows, note)],
        "The share of each SIF's limit, in per cent, that its sensors, its logic and its final "
        "elements use. Where these share a tag, they add up to more than the whole.",
        Chart(title, bars, "Limit", list(SUBSYSTEM_NAMES.items())),
        applies=bool(rows),
    )


def doubt_tables(held: Collection[SifDoubt]) -> list[Table]:
    """The open ones, and the settled ones with their reasons."""
    still_open, settled = [], []
    for raised in held:
        doubt, answer = raised.doubt, raised.doubt.settlement
        value = Cell(doubt.value, scientific(doubt.value, raised.limit))
        row = (raised.sif.number, raised.words.title, value, raised.limit)
        if answer:
            settled.append((*row, f"{answer.settled_by}, {answer.date}", answer.reason))
        else:
            still_open.append((*row, listed(list(doubt.references or doubt.tags), 8)))
    columns = (
        SIF,
        Column("Doubt", "subject"),
        figure("Figure if the doubt is true"),
        figure("Limit", scientific),
    )
    return [
        Table("Open doubts", (*columns, Column("Records or tags")), still_open),
        Table("Settled doubts", (*columns, Column("Settled by"), Column("Reason")), settled),
    ]


def doubts(facts: Facts) -> Section:
    held = [
        SifDoubt(status.sif, doubt)
        for status in facts.worst_first
        for doubt in (*status.doubts, *status.settled_doubts)
    ]
    standing = {id(raised.doubt.settlement) for raised in held}
    lapsed = [
        (
            number,
            DOUBT_WORDS[answer.code].title,
            f"{answer.settled_by}, {answer.date}",
            answer.reason,
        )
        for number, answers in sorted(facts.assessed.plant.settlements.items())
        for answer in answers
        if answer.date >= facts.start and id(answer) not in standing
    ]
    columns = (SIF, Column("Doubt", "subject"), Column("Settled by"), Column("Reason"))
    note = f"These no longer applied on {facts.end}: the doubt had gone, or had come back."
    earlier = [Table("Other settlements in the period", columns, lapsed, note)] if lapsed else []
    return Section(
        "Doubts",
        [*doubt_tables(held), *earlier],
        f"As of {facts.end}. A doubt is another reading of the records, under which a SIF would "
        "not be within its limit. A doubt without a figure, such as a failed demand, stands "
        "whatever the SIF's figures are.",
        applies=bool(held or lapsed),
    )
