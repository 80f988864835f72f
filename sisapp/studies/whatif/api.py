from typing import Any

from django.utils.text import capfirst
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calc import StudyError
from calc.engine.voting import VOTING_PATTERN, Voting
from calc.followup import Functions, Interval, Plant, Sif
from calc.workbench.advice import remedies, sensitivity
from calc.workbench.blocks import main_tags
from calc.workbench.sweep import MOST_STEPS, RANGES, USUAL_STEPS, Point, inputs_of, sweep
from calc.workbench.trial import Outcome, Trial, try_out, types_in
from sisapp.accounts.models import Role
from sisapp.core.api import Strict, sent
from sisapp.core.errors import Refused
from sisapp.followup.revisions.api import ScheduleSerializer
from sisapp.followup.revisions.schedules import changed
from sisapp.followup.status.reasons import reason_of
from sisapp.followup.status.services import current_status, functions_for
from sisapp.register.access import FacilityAPIView
from sisapp.register.inputs import named
from sisapp.register.models import EquipmentType, Facility, FormerKey, Schedule, Tag, limits
from sisapp.register.models.facility import fold
from sisapp.register.resources import SIFS, Row
from sisapp.studies.whatif.services import neighbours


class TriedGroupSerializer(Strict):
    group = serializers.IntegerField(min_value=1, help_text="Its place in the SIF, from 1.")
    voting = serializers.RegexField(VOTING_PATTERN, required=False)
    beta = serializers.FloatField(validators=limits.SHARE, required=False)


class SweepSerializer(Strict):
    input = serializers.ChoiceField(list(RANGES))
    of = serializers.CharField(
        max_length=100, help_text="A main tag, a type, or for beta a group's place from 1."
    )
    start = serializers.FloatField(required=False, help_text="Months, per hour, or a share.")
    end = serializers.FloatField(required=False, help_text="Default: twice the input's value.")
    steps = serializers.IntegerField(default=USUAL_STEPS, min_value=2, max_value=MOST_STEPS)


class TrialSerializer(Strict):
    sif = serializers.CharField()
    schedules = ScheduleSerializer(many=True, required=False)
    rates = serializers.DictField(
        child=serializers.FloatField(validators=limits.RATE),
        required=False,
        help_text="λDU per hour, by type.",
    )
    groups = TriedGroupSerializer(many=True, required=False)
    sweep = SweepSerializer(required=False, help_text="Vary one input, with the changes made.")


class TriedFiguresSerializer(serializers.Serializer[Any]):
    pfd_avg = serializers.FloatField(allow_null=True)
    pfh = serializers.FloatField(allow_null=True)
    met = serializers.BooleanField(help_text="Whether the PFDavg, or PFH, is under the limit.")
    error = serializers.CharField(allow_blank=True)


class TriedOutcomeSerializer(TriedFiguresSerializer):
    sil_achieved = serializers.IntegerField()
    failed_checks = serializers.ListField(child=serializers.CharField())


class OperatedSerializer(TriedFiguresSerializer):
    state = serializers.CharField(help_text="As in the status.")
    evidence = serializers.CharField(help_text="As in the status.")
    reason = serializers.CharField()
    late_tags = serializers.ListField(child=serializers.CharField())


class RemedySerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text="on_time, interval, partial_test, voting, beta or rate.")
    description = serializers.CharField()
    trial = TrialSerializer(help_text="The request that tries it.")
    tried = TriedOutcomeSerializer()


class SwingSerializer(serializers.Serializer[Any]):
    input = serializers.CharField()
    halved = serializers.FloatField()
    doubled = serializers.FloatField()


class NeighbourSerializer(serializers.Serializer[Any]):
    sif = serializers.CharField(source="sif.number")
    today = TriedFiguresSerializer(source="before")
    tried = TriedFiguresSerializer(source="after")


class SweptPointSerializer(serializers.Serializer[Any]):
    value = serializers.FloatField(help_text="Of the input.")
    tried = TriedFiguresSerializer(source="view")


class WhatIfSerializer(serializers.Serializer[Any]):
    sif = serializers.CharField()
    limit = serializers.FloatField(allow_null=True)
    as_operated = OperatedSerializer(help_text="The SIF's status, in which late tests count.")
    today = TriedOutcomeSerializer(help_text="At the intervals in force, as if tested on time.")
    tried = TriedOutcomeSerializer(help_text="The same, with the changes.")
    other_sifs = NeighbourSerializer(many=True, help_text="That share a rescheduled tag.")
    remedies = RemedySerializer(many=True, help_text="For the SIF as it is today.")
    sensitivity = SwingSerializer(many=True, help_text="Of the SIF as it is today.")
    sweep = SweptPointSerializer(many=True, help_text="Empty unless the request has a sweep.")


def _own(given: str, names: list[str], field: str, what: str) -> str:
    for name in names:
        if fold(name) == fold(given):
            return name
    raise Refused(f"{given} is not among this SIF's {what}: {', '.join(names)}.", field)


def _trial(facility: Facility, plant: Plant, sif: Sif, given: Row) -> Trial:
    tag_now, type_now = (
        {fold(old): now for old, now in FormerKey.names(facility, model)}
        for model in (Tag, EquipmentType)
    )
    intervals, votings, betas = {}, {}, {}
    for row in given.get("schedules", []):
        asked = row.pop("tag")
        name = _own(
            tag_now.get(fold(asked), asked), main_tags(plant, sif.tags), "schedules", "main tags"
        )
        tag = plant.tags[name]
        assert tag.interval
        try:
            if name in intervals:
                raise Refused("Is listed twice.")
            new: Any = changed(Schedule(*tag.interval), row, tag.test_coverage)
        except Refused as refusal:
            raise Refused(f"{name}: {refusal}", "schedules") from None
        intervals[name] = Interval(*new)
    for row in given.get("groups", []):
        if row["group"] > len(sif.groups):
            raise Refused(f"There is no group {row['group']}.", "groups")
        if "voting" in row:
            voting = Voting.parse(row["voting"])
            if voting != sif.groups[row["group"] - 1].voting:
                votings[row["group"] - 1] = voting
        if "beta" in row:
            betas[row["group"] - 1] = row["beta"]
    types = types_in(plant, sif)
    rates = {
        _own(type_now.get(fold(name), name), types, "rates", "types"): r
        for name, r in given.get("rates", {}).items()
    }
    return Trial(intervals, rates, votings, betas)


def _sweep(functions: Functions, sif: Sif, trial: Trial, given: Row) -> list[Point]:
    offered = [swept for swept in inputs_of(functions, sif, trial) if swept.code == given["input"]]
    if not offered:
        raise Refused("This SIF has no such input.", "sweep.input")
    by_key = {key: swept for swept in offered for key in swept.keys}
    swept = by_key[_own(given["of"], list(by_key), "sweep.of", "choices for that input")]
    try:
        return sweep(functions, sif, swept, given.get("start"), given.get("end"), given["steps"])
    except StudyError as error:
        raise Refused(f"{capfirst(error.reason)}.", f"sweep.{error.place}") from None


def _request_for(sif: Sif, trial: Trial) -> dict[str, object]:
    columns = list(ScheduleSerializer().fields)
    schedules = [(tag, *interval) for tag, interval in trial.intervals.items()]
    return {
        "sif": sif.number,
        "schedules": [dict(zip(columns, row, strict=True)) for row in schedules],
        "rates": trial.rates,
        "groups": [
            *({"group": n + 1, "voting": str(v)} for n, v in trial.votings.items()),
            *({"group": n + 1, "beta": beta} for n, beta in trial.betas.items()),
        ],
    }


def _figures(outcome: Outcome) -> dict[str, object]:
    sil = outcome.assessment.sil_achieved if outcome.assessment else 0
    return {**outcome.view._asdict(), "sil_achieved": sil, "failed_checks": outcome.failed}


def _operated(functions: Functions, sif: Sif) -> dict[str, object]:
    status = functions.statuses([sif])[sif.number]
    return {
        **status.current._asdict(),
        "state": status.state,
        "evidence": status.evidence,
        "reason": str(reason_of(status, functions)),
        "late_tags": [late.tag for late in status.late],
    }


class WhatIfView(FacilityAPIView):
    """Try changes on a SIF, and list the smallest that would restore it. Nothing is saved."""

    write_role = Role.VIEWER

    @extend_schema(request=TrialSerializer, responses=WhatIfSerializer)
    def post(self, request: Request, code: str) -> Response:
        given = sent(request, TrialSerializer)
        entry = named(SIFS, self.facility, given["sif"])
        status = current_status(self.facility)
        functions = functions_for(status, [entry])
        sif = functions.plant.sif(entry.sif)
        trial = _trial(self.facility, functions.plant, sif, given)
        try:
            tried = try_out(functions, sif, trial)
        except StudyError as error:
            raise Refused(str(error), "groups") from None
        if trial and tried.view.error:
            raise Refused(tried.view.error)
        answer = {
            "sif": sif.number,
            "limit": sif.limit,
            "as_operated": _operated(functions, sif),
            "today": _figures(try_out(functions, sif, Trial())),
            "tried": _figures(tried),
            "other_sifs": neighbours(status, sif.number, trial),
            "remedies": [
                {**r._asdict(), "trial": _request_for(sif, r.trial), "tried": _figures(r.outcome)}
                for r in remedies(functions, sif)
            ],
            "sweep": _sweep(functions, sif, trial, given["sweep"]) if "sweep" in given else [],
            "sensitivity": [{**s._asdict(), "input": s.label} for s in sensitivity(functions, sif)],
        }
        return Response(WhatIfSerializer(answer).data)
