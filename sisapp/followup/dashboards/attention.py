"""What needs somebody today, and what is only worth a look. One line for each kind of thing."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple

from django.template.defaultfilters import pluralize
from django.urls import reverse

from sisapp.followup.alerts.services import open_alerts
from sisapp.followup.models import FacilityStatus
from sisapp.followup.revisions.services import waiting_revisions
from sisapp.followup.status.states import DISPUTED, ON_PAPER, STANDINGS
from sisapp.records.models import Deferral
from sisapp.records.services.actions import overdue_actions
from sisapp.records.services.coverage import weak_tests
from sisapp.records.services.demand_tags import unreported
from sisapp.records.services.demands import demand_rates
from sisapp.records.services.impairments import Impairment

NAMED = 4  # How many SIFs or tags a line names before it says "and more".
RECENT = timedelta(days=730)  # sisapp's choice: older patterns stay in the list of bad actors.
OFF_TARGET = {
    "error": "{n} SIF{s} cannot be calculated",
    "missed": "{n} SIF{s} past the limit for PFD or PFH",
    "limited": "{n} SIF{s} with too little fault tolerance, systematic capability or speed",
    "incomplete": "{n} SIF{s} with a tag that is not installed",
    "impaired": "{n} SIF{s} unable to act, because of a bypass or a failure",
    "unverified": "{n} SIF{s} within the limit, but in doubt",
    ON_PAPER: "{n} SIF{s} met only on paper, with tests neither recorded nor confirmed",
    DISPUTED: "{n} SIF{s} within the limit, but demanded too often or unable to act for too long",
}


class Item(NamedTuple):
    tone: str
    word: str
    text: str
    address: str
    links: Sequence[tuple[str, str]] = ()
    more: int = 0


class Attention:
    def __init__(self, status: FacilityStatus, impaired: Sequence[Impairment]) -> None:
        self.status, self.facility, self.impaired = status, status.facility, impaired

    def _item(
        self,
        tone: str,
        word: str,
        text: str,
        route: str,
        keys: Sequence[str] = (),
        detail: str = "",
    ) -> Iterator[Item]:
        """Nothing without keys. `text` may hold {n} and {s}; `route` may end in a query."""
        if keys := list(dict.fromkeys(keys)):
            name, mark, query = route.partition("?")
            code, n = self.facility.code, len(keys)
            links = [(key, reverse(f"{detail}-detail", args=[code, key])) for key in keys[:NAMED]]
            address = reverse(name, args=[code]) + mark + query
            yield Item(tone, word, text.format(n=n, s=pluralize(n)), address, links, n - len(links))

    def urgent(self) -> Iterator[Item]:
        sifs = self.facility.sif_statuses.values_list("sif__sif", flat=True)
        for state, text in OFF_TARGET.items():
            if self.status.counts.standing(state):
                look, keys = STANDINGS[state], list(sifs.filter(rank=list(STANDINGS).index(state)))
                route = f"sifs?state={state}"
                yield from self._item(look.tone, look.brief, text, route, keys, "sifs")
        expired = [bypass.tag for bypass in self.impaired if bypass.expired]
        text = "{n} tag{s} still bypassed after the time allowed"
        yield from self._item("bad", "Expired", text, "impaired", expired, "tags")
        unpermitted = [bypass.tag for bypass in self.impaired if bypass.without_permit]
        text = "{n} tag{s} bypassed without a permit"
        yield from self._item("bad", "No permit", text, "impaired", unpermitted, "tags")
        failed = [down.tag for down in self.impaired if down.kind == "failures"]
        text = "{n} tag{s} failed and awaiting repair"
        yield from self._item("bad", "Failed", text, "impaired", failed, "tags")
        lost = [str(row.demand) for row in unreported(self.facility, self.status.as_of)]
        text = "{n} demand{s} in which a tag failed that has no failure report"
        yield from self._item("bad", "Unreported", text, "demands", lost, "demands")
        overdue = self.facility.due_tests.overdue(self.status.as_of).order_by("due")
        tags = list(overdue.values_list("tag__tag", flat=True))
        yield from self._item(
            "warn", "Overdue", "{n} tag{s} overdue for a test", "due", tags, "tags"
        )
        late = [str(action) for action in overdue_actions(self.facility, self.status.as_of)]
        text = "{n} action{s} past the due date"
        yield from self._item("warn", "Overdue", text, "actions", late, "actions")
        yield from self._populations(shorter=True)
        waiting = [str(revision) for revision in waiting_revisions(self.facility)]
        text = "{n} revision{s} waiting for approval"
        yield from self._item("info", "Decide", text, "revisions", waiting, "revisions")
        asked = Deferral.objects.awaiting_approval(self.status.as_of).filter(facility=self.facility)
        text = "{n} deferral{s} of a test waiting for approval"
        keys = [str(deferral) for deferral in asked]
        yield from self._item("info", "Decide", text, "deferrals?approved=false", keys, "deferrals")

    def worth_a_look(self) -> Iterator[Item]:
        status = self.status
        rates = demand_rates(self.facility, status.as_of)
        often = [rate.sif for rate in rates if rate.too_frequent]
        text = "{n} low-demand SIF{s} demanded more than once a year"
        yield from self._item("warn", "Demands", text, "demand-rates", often, "sifs")
        often = [rate.sif for rate in rates if rate.above_assumed and not rate.too_frequent]
        text = "{n} SIF{s} demanded clearly more often than assumed"
        yield from self._item("warn", "Demands", text, "demand-rates", often, "sifs")
        recent = status.as_of - RECENT
        repeats = [f.tags[0] for f in status.repeat_failures if f.last >= recent]
        text = "{n} tag{s} with repeated DU failures, which more testing does not cure"
        yield from self._item("warn", "Repeats", text, "bad-actors", repeats, "tags")
        common = [f.type for f in status.common_causes if f.last >= recent]
        text = "{n} population{s} with a possible common cause"
        yield from self._item("warn", "Pattern", text, "bad-actors", common, "populations")
        weak = [test.tag for test in weak_tests(self.facility, status.as_of)]
        text = "{n} tag{s} last tested with less coverage than the figures assume"
        yield from self._item("warn", "Coverage", text, "procedures", weak, "tags")
        yield from self._populations(shorter=False)
        code = self.facility.code
        if count := open_alerts(self.facility).count():
            text = f"{count:,} alert{pluralize(count)} not yet acknowledged"
            yield Item("info", "Alerts", text, reverse("alerts", args=[code]))
        if count := status.counts.deferred_tests:
            text = f"{count:,} test{pluralize(count)} deferred with approval"
            yield Item(
                "info", "Deferred", text, f"{reverse('due', args=[code])}?state=deferred&kind="
            )
        if count := status.counts.never_tested:
            text = f"{count:,} tag{pluralize(count)} with no test on record"
            yield Item("muted", "Untested", text, f"{reverse('due', args=[code])}?state=never")

    def _populations(self, *, shorter: bool) -> Iterator[Item]:
        names = [
            population.type
            for population in self.status.populations
            for proposal in population.intervals
            if (proposal.shortens if shorter else proposal.lengthens)
        ]
        if shorter:
            look = "warn", "Shorten", "{n} population{s} in need of a shorter test interval"
        else:
            look = "good", "Lengthen", "{n} population{s} that earned a longer test interval"
        yield from self._item(*look, "populations", names, "populations")
