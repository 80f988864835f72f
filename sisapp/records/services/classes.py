"""The class that a report's mode and the way it was found suggest, and why."""

from functools import cached_property

from calc.followup.classification import suggest
from sisapp.records.models import FailureClass, FailureReport
from sisapp.register.models import DetectionMethod, GroupMode, Severity

_WHY = {
    Severity.SAFE: "is a safe failure of {group}",
    Severity.DANGEROUS: "stops the safety function of {group}",
    Severity.DEGRADED: "does not stop the safety function of {group}",
    Severity.OUTSIDE: "needs urgent repair, but is outside the safety function",
}
_SOURCES: dict[str, str] = {
    FailureReport.Source.REPORTER: "It counts as DU, as it was reported, until an engineer decides",
    FailureReport.Source.TEST: "It counts as DU because a test failed, until an engineer decides",
    FailureReport.Source.ENGINEER: "An engineer gave this class",
    FailureReport.Source.REVIEW: "An engineer decided this class in review",
}


def modes_of(group_id: int) -> list[GroupMode]:
    """The failure modes of an equipment group: most severe first, and "Other" last."""
    modes = GroupMode.objects.filter(group=group_id).select_related("mode", "group")
    return sorted(modes, key=lambda m: (m.mode.code == "OTH", Severity.values.index(m.severity)))


def mode_of(report: FailureReport) -> GroupMode | None:
    """None if the failure report has no mode, or one that its unit's group lacks."""
    modes = modes_of(report.unit_type.group_id)
    return next((own for own in modes if own.mode_id == report.failure_mode_id), None)


def not_in_group(report: FailureReport) -> str:
    group = report.unit_type.group
    codes = ", ".join(sorted(own.mode.code for own in modes_of(group.pk)))
    return f"{report.failure_mode} is not a failure mode of {group.name.lower()}. Use {codes}."


class Modes:
    """How severe each failure mode is in each equipment group.

    Every write of a failure report needs this, so it is read once, as plain values.
    """

    @cached_property
    def _severities(self) -> dict[tuple[int, int | None], str]:
        rows = GroupMode.objects.order_by().values_list("group_id", "mode_id", "severity")
        return {(group, mode): severity for group, mode, severity in rows}

    def severity_in(self, group_id: int, mode_id: int | None) -> str:
        """Blank without a mode, or with one that the group lacks."""
        return self._severities.get((group_id, mode_id), "") if mode_id else ""

    def fits(self, report: FailureReport) -> bool:
        """Whether the failure report has a mode, and one of its unit's group."""
        return bool(self.severity_in(report.unit_type.group_id, report.failure_mode_id))

    def classify(self, report: FailureReport) -> None:
        """Set the suggested class, and the class that counts."""
        severity = self.severity_in(report.unit_type.group_id, report.failure_mode_id)
        report.suggested_class = suggestion(severity, report.detection)
        report.counted_as = report.classification or report.suggested_class


def suggestion(severity: str, detection: DetectionMethod | None) -> str:
    return suggest(severity, bool(detection and detection.detected)) if severity else ""


def explanation(mode: GroupMode | None, detection: DetectionMethod | None) -> str:
    if mode is None:
        return "It has no failure mode, so sisapp suggests no class. An engineer must decide."
    why = _WHY[Severity(mode.severity)].format(group=mode.group.name.lower())
    if suggestion(mode.severity, detection) == FailureClass.NA:
        return f"“{mode.mode.name}” {why}."
    if detection is None:
        how = "Nobody has said how it was found, so it counts as hidden"
    elif detection.detected:
        how = f"It was detected at once, by {detection.name.lower()}"
    else:
        how = f"It stayed hidden until it was found by {detection.name.lower()}"
    return f"“{mode.mode.name}” {why}. {how}."


def class_label(code: str) -> str:
    return FailureClass(code).label if code else "No class"


def class_source(report: FailureReport) -> str:
    """Where the class that counts comes from."""
    return _SOURCES.get(
        report.classified_by, "sisapp suggests this class, and it counts until an engineer decides"
    )
