"""What a test takes from the procedure that it followed, and from the reading of each step."""

import json
import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from sisapp.core.errors import Refused
from sisapp.records.models import Procedure, ProcedureVersion, ProofTest, Step
from sisapp.records.models.replacements import type_on
from sisapp.records.services.steps import MAX_STEPS
from sisapp.register.models import Sif
from sisapp.register.resources import Draft

PASS, FAIL = ProofTest.Result.PASS.value, ProofTest.Result.FAIL.value
Value = float | str  # a measurement's number, or a check's pass or fail


class Reading(NamedTuple):
    step: int  # counted from 1
    as_found: Value
    as_left: Value | None = None  # None: nothing was changed

    @property
    def last(self) -> Value:
        return self.as_found if self.as_left is None else self.as_left


def readings_of(test: ProofTest) -> list[Reading]:
    return [Reading(**reading) for reading in test.readings or []]


def version_of(test: ProofTest) -> ProcedureVersion | None:
    """None without a procedure, or if the test came from another site without its version."""
    if not (test.procedure and test.procedure_version):
        return None
    return test.procedure.versions.filter(version=test.procedure_version).first()


def steps_of(test: ProofTest, version: ProcedureVersion) -> list[Step]:
    """With the response time limit that held for this test."""
    return [step.within(test.limit_seconds) for step in version.step_list]


class Followed:
    """The procedures that a batch of tests names. It makes no query if they name none."""

    def __init__(self, drafts: Sequence[Draft[ProofTest]]) -> None:
        procedures = {draft.new.procedure for draft in drafts if draft.new.procedure}
        self.versions: dict[int, list[ProcedureVersion]] = defaultdict(list)
        self.members: set[tuple[int | None, int]] = set()
        if procedures:
            for version in ProcedureVersion.objects.filter(procedure__in=procedures):
                self.versions[version.procedure_id].append(version)
            links = Sif.tags.through.objects.filter(sif__procedures__in=procedures)
            self.members = set(links.values_list("sif_id", "tag_id"))

    def take_version(self, draft: Draft[ProofTest]) -> ProcedureVersion | None:
        """Set the test's version, kind and coverage, and check the form of its readings."""
        test, procedure = draft.new, draft.new.procedure
        test.readings = [reading._asdict() for reading in _clean(test.readings)] or None
        if procedure is None:
            if test.readings:
                raise Refused("Is required with readings.", "procedure")
            test.procedure_version = test.coverage = None
            return None
        # An export brings a test's coverage along. It may be older than its tag's type, and than
        # the one version that a file of procedures holds.
        exported = draft.old is None and test.coverage is not None
        chosen = not exported and (draft.old is None or draft.changes("procedure_id", "tag_id"))
        in_sif = (procedure.sif_id, test.tag_id) in self.members
        if chosen and not (in_sif or _is_for_unit(procedure, test)):
            scope = procedure.type or procedure.sif
            raise Refused(f"{procedure} is for {scope}, and not for {test.tag}.", "procedure")
        if draft.changes("procedure_id") and not draft.changes("procedure_version"):
            test.procedure_version = None
        versions = self.versions[procedure.pk]
        if test.procedure_version is None:
            in_force = [version for version in versions if version.since <= test.date]
            test.procedure_version = (in_force or versions[:1])[-1].version
        version = next((v for v in versions if v.version == test.procedure_version), None)
        if version is None:
            if chosen or draft.changes("procedure_version", "readings", "kind", "leak_test"):
                message = f"{procedure} has no version {test.procedure_version}."
                raise Refused(message, "procedure_version")
            return None
        test.coverage = version.coverage
        _take_kind(draft, version)
        return version


def _is_for_unit(procedure: Procedure, test: ProofTest) -> bool:
    """On the day of a replacement, both the old and the new unit may have been tested."""
    days = (test.date, test.date + timedelta(days=1))
    return any(procedure.type_id == type_on(test.tag, day).pk for day in days)


def _take_kind(draft: Draft[ProofTest], version: ProcedureVersion) -> None:
    """A test that follows a partial test's or a leak test's procedure is never a full test."""
    test = draft.new
    test.leak_test = test.leak_test or version.leak_test
    if version.kind == ProofTest.Extent.PARTIAL:
        if draft.row.get("kind") and test.kind != version.kind:
            raise Refused(f"{test.procedure} is a partial test, so this is not a full one.", "kind")
        test.kind = version.kind


def _clean(given: object) -> list[Reading]:
    try:
        given = json.loads(given) if isinstance(given, str) else given  # A file holds it as text.
    except (ValueError, RecursionError):
        raise Refused("Is not a list of readings in JSON.", "readings") from None
    if given is None:
        return []
    if not isinstance(given, list) or len(given) > MAX_STEPS:
        raise Refused(f"Must be a list of at most {MAX_STEPS} readings.", "readings")
    readings: dict[int, Reading] = {}
    for values in given:
        if not isinstance(values, dict) or values.keys() - set(Reading._fields):
            raise Refused("A reading has step, as_found and perhaps as_left.", "readings")
        step, left = values.get("step"), values.get("as_left")
        if type(step) is not int or not 0 < step <= MAX_STEPS or step in readings:
            raise Refused("Each reading needs the number of a step of its own.", "readings")
        as_found = _value(step, values.get("as_found"))
        readings[step] = Reading(step, as_found, None if left is None else _value(step, left))
    return [readings[step] for step in sorted(readings)]


def _value(step: int, given: object) -> Value:
    if isinstance(given, str) and given.lower() in (PASS, FAIL):
        return given.lower()
    is_number = isinstance(given, int | float) and not isinstance(given, bool)
    if is_number and abs(given) < 1e15 and math.isfinite(given):  # type: ignore[arg-type]
        return float(given)  # type: ignore[arg-type]
    raise Refused(f"Step {step}: give a number, pass or fail.", "readings")


def take_response_time(draft: Draft[ProofTest], steps: Sequence[Step]) -> Step | None:
    """Check that the readings fit the steps. Returns the step that gave the response time."""
    test, timed = draft.new, None
    for reading in readings_of(test):
        if reading.step > len(steps):
            raise Refused(f"The procedure has no step {reading.step}.", "readings")
        step = steps[reading.step - 1]
        if any(isinstance(v, str) == step.is_measurement for v in (reading.as_found, reading.last)):
            wanted = "a number" if step.is_measurement else "pass or fail"
            raise Refused(f"Step {reading.step}: give {wanted}.", "readings")
        if step.response_time:
            if not min(seconds := float(reading.as_found), float(reading.last)) >= 0:
                raise Refused(f"Step {reading.step}: a time cannot be negative.", "readings")
            if draft.row.get("response_seconds") and test.response_seconds != seconds:
                message = f"Differs from the reading of step {reading.step}, {seconds:g} s."
                raise Refused(message, "response_seconds")
            test.response_seconds, timed = seconds, step
    return timed


def take_results(draft: Draft[ProofTest], steps: Sequence[Step]) -> None:
    """The readings decide as found and as left, but never turn a fail in the row into a pass."""
    test, readings = draft.new, readings_of(draft.new)
    corrected = draft.changes("readings")
    result, as_found, as_left = (
        "" if corrected and name not in draft.row else getattr(test, name)
        for name in ("result", "as_found", "as_left")
    )
    step_failed = not all(steps[r.step - 1].passes(r.as_found) for r in readings)
    failed = step_failed or FAIL in (result, as_found)
    skipped = sorted({*range(1, len(steps) + 1)} - {reading.step for reading in readings})
    left_failed = not all(steps[r.step - 1].passes(r.last) for r in readings)
    if skipped and not (failed or left_failed):
        raise Refused(f"Step {skipped[0]} has no reading, so the test has not passed.", "readings")
    test.as_found = FAIL if step_failed or as_found == FAIL else PASS
    if skipped or left_failed:
        test.as_left = FAIL
    else:
        # Good readings say nothing about the repair of a failure that no step showed.
        test.as_left = as_left or (PASS if step_failed or not failed else "")
