import django_tables2 as tables

from sisapp.core.tables import Badge, Key, Table, Text
from sisapp.core.templatetags.ui import unbroken
from sisapp.studies.models import SavedStudy


def _state(study: SavedStudy) -> tuple[str, str] | None:
    if study.findings:
        return "warn", "Needs attention"
    if study.withdrawn:
        return "muted", "Withdrawn"
    if study.is_source:
        return "good", "Sets the target"
    applied = study.applied and study.technique.sets == "tags"
    return ("good", "Applied") if applied else None


class StudyTable(Table):
    reference = Key(linkify=True)
    title = Text()
    kind = tables.Column("Technique")
    sif = Key("SIF", linkify=True, order_by="sif__sif")
    summary = tables.Column("Result")
    state = Badge(_state, orderable=False)
    secondary = ("kind",)

    def render_summary(self, value: str) -> str:
        return unbroken(value)
