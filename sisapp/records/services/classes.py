"""The class that a report's mode and the way it was found suggest, and why."""

from calc.followup.classification import suggest
from sisapp.records.models import FailureClass, FailureReport
from sisapp.records.models.replacements import type_on
from sisapp.register.models import DetectionMethod, GroupMode, Severity

_WHY = {
    Severity.SAFE: "is a safe failure of {group}",
    Severity.DANGEROUS: "stops the safety function of {group}",
    Severity.DEGRADED: "does not stop the safety function of {group}",
    Severity.OUTSIDE: "needs urgent repair, but is outside the safety function",
}
_SOURCES: dict[str, str] = {
    FailureReport.Source.REPORTER: "Counts as DU, as it was reported, until an engineer decides",
    FailureReport.Source.TEST: "Counts as DU because a test failed, until an engineer decides",
    FailureReport.Source.ENGINEER: "Given by an engineer",
    FailureReport.Source.REVIEW: "Decided in review",
}


class Modes:
    """The failure modes of every equipment group, read in one query."""

    def __init__(self) -> None:
        modes = GroupMode.objects.select_related("mode", "group")
        self._modes = {(mode.group_id, mode.mode_id): mode for mode in modes}

    def of_group(self, group_id: int) -> list[GroupMode]:
        """Most severe first, and "Other" last."""
        modes = (mode for mode in self._modes.values() if mode.group_id == group_id)
        order = Severity.values
        return sorted(modes, key=lambda m: (m.mode.code == "OTH", order.index(m.severity)))

    def named(self, group_id: int, code: str) -> GroupMode | None:
        return next((m for m in self.of_group(group_id) if m.mode.code == code), None)

    def of_report(self, report: FailureReport) -> GroupMode | None:
        """None if it has no mode, or one that its unit's group lacks."""
        return self.in_group(type_on(report.tag, report.date).group_id, report.failure_mode_id)

    def in_group(self, group_id: int, mode_id: int | None) -> GroupMode | None:
        return self._modes.get((group_id, mode_id or 0))

    def classify(self, report: FailureReport) -> None:
        """Set the suggested class, and the class that counts."""
        report.suggested_class = suggestion(self.of_report(report), report.detection)
        report.counted_as = report.classification or report.suggested_class

    def not_in_group(self, report: FailureReport) -> str:
        group = type_on(report.tag, report.date).group
        codes = ", ".join(sorted(own.mode.code for own in self.of_group(group.pk)))
        return f"{report.failure_mode} is not a mode of {group.name.lower()}: use {codes}."


def suggestion(mode: GroupMode | None, detection: DetectionMethod | None) -> str:
    return suggest(mode.severity, bool(detection and detection.detected)) if mode else ""


def explanation(mode: GroupMode | None, detection: DetectionMethod | None) -> str:
    if mode is None:
        return "Without a failure mode no class is suggested, and it waits for an engineer."
    why = _WHY[Severity(mode.severity)].format(group=mode.group.name.lower())
    if suggestion(mode, detection) == FailureClass.NA:
        return f"“{mode.mode.name}” {why}."
    if detection is None:
        how = "With no word on how it was found, it counts as hidden"
    elif detection.detected:
        how = f"It announced itself, through {detection.name.lower()}"
    else:
        how = f"It stayed hidden until it was found by {detection.name.lower()}"
    return f"“{mode.mode.name}” {why}. {how}."


def class_label(code: str) -> str:
    return FailureClass(code).label if code else "No class"


def class_source(report: FailureReport) -> str:
    """Where the class that counts comes from."""
    return _SOURCES.get(report.classified_by, "Suggested, and counts until an engineer decides")
