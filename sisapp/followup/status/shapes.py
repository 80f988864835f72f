"""Describes the status JSON for the OpenAPI schema. A test keeps the two in step."""

from typing import Any

from rest_framework.serializers import (
    BooleanField,
    CharField,
    ChoiceField,
    DateField,
    DateTimeField,
    DictField,
    FloatField,
    IntegerField,
    ListField,
    Serializer,
)

from calc.followup import STATES
from calc.followup.intervals import INTERVAL_METHODS


def _figure(help_text: str | None = None) -> FloatField:
    return FloatField(allow_null=True, help_text=help_text)


def _words(help_text: str | None = None) -> ListField:
    return ListField(child=CharField(), help_text=help_text)


class SifViewSerializer(Serializer[Any]):
    pfd_avg = _figure()
    pfh = _figure("Per hour.")
    met = BooleanField(help_text="PFDavg, or PFH in high demand, is under the limit.")
    sil = IntegerField(help_text="What that figure alone allows. 0 is none.")
    rrf = _figure()
    share_of_limit = _figure()
    error = CharField(allow_blank=True)


class CurrentViewSerializer(SifViewSerializer):
    probability_met = _figure()
    range_90 = ListField(child=FloatField(), allow_null=True, help_text="Lower and upper.")


class SifStatusSerializer(Serializer[Any]):
    sif = CharField()
    state = ChoiceField(list(STATES.items()), help_text="Only `met` is fine.")
    error = CharField(allow_blank=True, help_text="Why it cannot be calculated.")
    method = CharField(allow_blank=True, help_text="The method that was used.")
    demand_mode = CharField()
    sil_target = IntegerField()
    limit = FloatField()
    design = SifViewSerializer()
    current = CurrentViewSerializer()
    proposed = SifViewSerializer()
    sil_achieved = IntegerField(help_text="The least that all the checks allow. 0 is none.")
    limited_by = _words("The checks that allow no more.")
    failed_checks = _words("The checks, besides the figure, that fall short of the target.")
    not_assessed = _words("The checks that lack data.")
    pfd_today = _figure()
    tags_down = _words("Its tags, or their auxiliaries, that are bypassed or await repair.")
    warnings = _words()


class TrendPointSerializer(Serializer[Any]):
    date = DateField()
    value = FloatField(help_text="PFDavg, or PFH in high demand.")


class SifCalculationSerializer(SifStatusSerializer):
    as_of = DateField()
    tags_never_tested = _words("`pfd_today` counts these as untested since their installation.")
    calculations = DictField(
        help_text="By view: its `study`, as `calculations/` takes it, its `result` and `budgets`."
    )
    trend = TrendPointSerializer(many=True)


class IntervalLimitSerializer(Serializer[Any]):
    limit_hours = _figure("Null if the method sets no limit.")
    proposed_months = FloatField()
    rule = CharField()
    beyond_testing = BooleanField(help_text="Even the shortest listed interval is too long.")


class PartialOptionSerializer(Serializer[Any]):
    test_months = FloatField()
    partial_months = FloatField()
    partial_coverage = FloatField()
    tags = _words("Those of the proposal that have no partial tests yet.")
    breaks = _words("SIFs that it would take past their limit, or further past.")


class IntervalProposalSerializer(IntervalLimitSerializer):
    design_months = FloatField()
    in_force_months = FloatField()
    method = ChoiceField(list(INTERVAL_METHODS.items()))
    methods = DictField(child=IntervalLimitSerializer())
    locked = BooleanField()
    partial_option = PartialOptionSerializer(allow_null=True)
    notes = _words()
    breaks = _words("SIFs that this proposal alone would take past their limit.")
    breaks_together = _words("Further SIFs that it helps to break, with the other proposals.")
    worsens = _words("SIFs that do not meet their limit now, and would be tested less often.")
    tags = _words()


class PeriodEstimateSerializer(Serializer[Any]):
    start = DateField(allow_null=True)
    end = DateField(allow_null=True, help_text="Null for the open period.")
    service_hours = FloatField()
    du_failures = IntegerField()
    sufficient = BooleanField(help_text="By itself.")
    prior = DictField(child=FloatField(), help_text="A gamma distribution's `shape` and `hours`.")
    posterior = DictField(child=FloatField())
    lambda_prior = FloatField()
    lambda_updated = FloatField()
    lambda_90 = FloatField()


class PopulationSerializer(Serializer[Any]):
    type = CharField()
    tags_installed = IntegerField()
    service_hours = FloatField(help_text="Over all its periods, as is `du_failures`.")
    du_failures = IntegerField()
    expected_failures = FloatField()
    chance_of_as_many = FloatField()
    clearly_above_expected = BooleanField()
    sufficient = BooleanField()
    above_design = BooleanField()
    lambda_design = FloatField()
    lambda_updated = FloatField()
    lambda_in_use = FloatField()
    lambda_70 = FloatField()
    lambda_90 = FloatField()
    experience_only = DictField(child=FloatField(), allow_null=True)
    rule = CharField()
    periods = PeriodEstimateSerializer(many=True)
    intervals = IntervalProposalSerializer(many=True)


class OverdueTestSerializer(Serializer[Any]):
    tag = CharField()
    due = DateField()


class FailurePatternSerializer(Serializer[Any]):
    type = CharField()
    tags = _words()
    modes = _words()
    references = _words()
    first = DateField()
    last = DateField()
    marked_systematic = BooleanField()
    marked_common_cause = BooleanField()


class StatusSerializer(Serializer[Any]):
    facility = CharField()
    as_of = DateField()
    revision = IntegerField(help_text="The facility's revision that these figures are for.")
    computed_at = DateTimeField()
    stale = BooleanField(help_text="Can be true only with `wait=false`.")
    warnings = _words()
    counts = DictField(child=IntegerField())
    populations = PopulationSerializer(many=True)
    sifs = SifStatusSerializer(many=True)
    overdue_tests = OverdueTestSerializer(many=True)
    overdue_partial_tests = OverdueTestSerializer(many=True)
    never_tested = _words()
    repeat_failures = FailurePatternSerializer(many=True)
    common_causes = FailurePatternSerializer(many=True)
