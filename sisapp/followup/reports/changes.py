"""The report's sections on what has changed: since the last report, and in the register."""

from collections.abc import Collection, Iterator
from datetime import date

from sisapp import __version__
from sisapp.core.formats import scientific
from sisapp.followup.reports.document import (
    POPULATION,
    SIF,
    Cell,
    Column,
    Section,
    Table,
    figure,
    key,
    marked,
)
from sisapp.followup.reports.earlier import EarlierSif
from sisapp.followup.reports.facts import Facts
from sisapp.followup.reports.rows import RevisionRow
from sisapp.followup.reports.sifs import DISPUTED
from sisapp.followup.status import shapes
from sisapp.followup.status.states import look_of, rank_of

MOVED = 1.25  # sisapp's choice: rates drift by less than this factor in a year without failures.
MOST_ROWS = 100  # One import can correct thousands of tags.


def _side(
    sif: EarlierSif | shapes.SifStatus | None, disputed: Collection[str]
) -> tuple[Cell, float | None]:
    if sif is None:
        return marked("", "Not followed up"), None
    value = sif.current.pfh if sif.demand_mode == "high" else sif.current.pfd_avg
    look = DISPUTED if sif.sif in disputed else look_of(sif)
    return marked(look.tone, look.brief), value


def _moved(old: float | None, new: float | None) -> bool:
    return max(old or 0, new or 0) > MOVED * min(old or 0, new or 0)


def since_last_report(facts: Facts, disputed: Collection[str]) -> Section:
    title, earlier = "Changes since the last report", facts.earlier
    if not earlier:
        return Section(title, [], applies=False)
    if not earlier.results:
        return Section(
            title, [], f"{earlier.reference} was altered after it was issued, so it is not used."
        )
    was = {sif.sif: sif for sif in earlier.results.sifs}
    now = {sif.sif: sif for sif in sorted(facts.status.sifs, key=rank_of)}
    sifs = []
    for number in now | was:
        old, new = was.get(number), now.get(number)
        state_then, then = _side(old, earlier.disputed)
        state_now, value = _side(new, disputed)
        limits = [sif and sif.limit for sif in (old, new)]
        if state_then != state_now or _moved(then, value) or limits[0] != limits[1]:
            name = number if new else Cell(number, number)
            sifs.append((name, state_then, state_now, then, value, *limits))
    before = {population.type: population for population in earlier.results.populations}
    populations = [
        (p.type, held.du_failures, p.du_failures, held.lambda_in_use, p.lambda_in_use)
        for p in facts.status.populations
        if (held := before.get(p.type))
        and (held.du_failures != p.du_failures or _moved(held.lambda_in_use, p.lambda_in_use))
    ]
    figures = ("Figure then", "Figure now", "Limit then", "Limit now")
    sif_columns = (
        SIF,
        key("Status then"),
        key("Status now"),
        *(figure(f, scientific) for f in figures),
    )
    population_columns = (
        POPULATION,
        *map(figure, ("DU failures then", "DU failures now")),
        *(figure(name, scientific) for name in ("Rate then", "Rate now")),
    )
    intro = (
        f"“Then” is {earlier.end}, as {earlier.reference} gives it. A SIF is listed if its status "
        f"or limit has changed, or if its PFD or PFH has changed by a factor of over {MOVED}. A "
        "population is listed if its rate in use has changed as much, or if its number of DU "
        "failures has changed."
    )
    if earlier.version != __version__:
        intro += f" That report is from sisapp {earlier.version}, whose rules may differ."
    tables = [
        Table("Changed SIFs", sif_columns, sifs, most=MOST_ROWS),
        Table("Changed populations", population_columns, populations),
    ]
    return Section(title, tables, intro)


def _revision(revision: RevisionRow) -> Iterator[object]:
    approved, lines = revision["state"] == "approved", [revision["title"], *revision["lines"]]
    if revision["correction"]:
        lines.append("A correction, which also changes earlier days.")
    if approved and revision["justified"]:
        findings = ", and that ".join(revision["justified"])
        lines.append(f"The approver accepted that {findings}: {revision['decision_note']}")
    if revision["approval_caveat"]:
        lines.append(revision["approval_caveat"])
    decided = f"{revision['state'].capitalize()} by {revision['decided_by']}"
    yield from (revision["reference"], "\n".join(lines), revision["author"])
    yield decided if revision["decided_by"] else "Awaits approval"
    yield revision["effective"] if approved else None


def register(facts: Facts) -> Section:
    columns = (
        key("Revision", "revisions-detail"),
        *map(Column, ("Change (number of tags)", "Raised by", "Decision")),
        key("In force from"),
    )
    tables = [
        Table("Revisions", columns, [[*_revision(revision)] for revision in facts.revisions]),
        Table(
            "Corrections without a revision",
            (key("Date"), Column("By"), Column("Correction")),
            [(edit["date"], edit["by"], edit["text"]) for edit in facts.corrections],
            "Nobody else approved these edits, and they also change the figures of earlier days.",
            most=MOST_ROWS,
        ),
    ]
    if facts.replacements:
        tables.append(
            Table(
                "Replacements without a revision",
                (key("Recorded"), Column("By"), Column("Replacement")),
                [(edit["date"], edit["by"], edit["text"]) for edit in facts.replacements],
                "Nobody else approved these. A new unit counts as tested on its day, and its "
                "useful life starts then.",
                most=MOST_ROWS,
            )
        )
    if facts.improvements:
        rows = [(edit["date"], edit["sif"], edit["text"]) for edit in facts.improvements]
        columns_of_edits = (key("Date"), SIF, Column("What happened"))
        tables.append(Table("SIFs improved by an edit", columns_of_edits, rows, most=MOST_ROWS))
    return Section(
        "Revisions and corrections of the register",
        tables,
        f"From {facts.start} until this report was made. A revision that takes effect after "
        f"{facts.end} is in none of its figures.",
        applies=any(table.rows for table in tables),
    )


def _due(due: date, day: date) -> Cell:
    return Cell(due, f"{due}, overdue", "warn") if due < day else Cell(due, str(due))


def actions(facts: Facts) -> Section:
    rows = [
        (
            action["reference"],
            action["title"],
            action["owner"],
            action["priority"].capitalize(),
            action["date"],
            _due(action["due"], facts.end),
        )
        for action in facts.actions
    ]
    columns = (
        key("Action", "actions-detail"),
        *map(Column, ("What to do", "Owner", "Priority")),
        *map(key, ("Raised", "Due")),
    )
    table = Table("Open actions", columns, rows)
    return Section("Open actions", [table], f"As of {facts.end}.", applies=bool(rows))
