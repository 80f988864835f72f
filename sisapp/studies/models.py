from typing import TYPE_CHECKING

from django.db import models

from sisapp.register.models import Entry, Sif, Tag
from sisapp.register.models.facility import fold
from sisapp.studies.saved import Values
from sisapp.studies.saved.findings import Finding, Target, coverage_findings, target_findings

if TYPE_CHECKING:
    from sisapp.studies.saved.technique import Technique


def _techniques() -> dict[str, "Technique"]:
    """Imported on first use, because most commands need none of them or of what they import."""
    from sisapp.studies.saved.techniques import TECHNIQUES

    return TECHNIQUES


def technique_choices() -> list[tuple[str, str]]:
    """A function, so that a new technique needs no migration."""
    return [(technique.name, technique.label) for technique in _techniques().values()]


class SavedStudy(Entry):
    """A study by any technique: its inputs, and the result that they gave when it was saved."""

    KEY, RESOURCE = "reference", "studies"

    reference = models.CharField(max_length=100, help_text="Such as LOPA-12. It cannot be changed.")
    kind = models.CharField(max_length=20, choices=technique_choices)
    title = models.CharField(max_length=200)
    description = models.TextField("basis and assumptions", max_length=5000, blank=True)
    sif = models.ForeignKey(
        Sif, models.PROTECT, null=True, blank=True, related_name="studies", verbose_name="SIF"
    )
    inputs = models.JSONField()
    withdrawn = models.BooleanField("withdrawn: keep it on record only", default=False)

    summary = models.CharField("result", max_length=300, blank=True)
    result = models.JSONField(default=dict)
    applied = models.JSONField(
        null=True, blank=True, help_text="What it last set on its SIF or tags."
    )

    class Meta(Entry.Meta):
        ordering = ["reference"]
        verbose_name, verbose_name_plural = "study", "studies"

    @property
    def technique(self) -> "Technique":
        return _techniques()[self.kind]

    @property
    def source_label(self) -> str:
        """What `Sif.target_source` holds while this study is the source."""
        return f"{self.technique.label}, study {self.reference}"

    @property
    def is_source(self) -> bool:
        return bool(self.applied and self.sif and self.sif.target_source == self.source_label)

    @property
    def scenarios(self) -> list["SavedStudy"]:
        """The studies that conclude together with this one, itself among them."""
        if self.withdrawn or not self.sif or not self.technique.together:
            return [self]
        models.prefetch_related_objects([self.sif], "studies")
        alike = (study for study in self.sif.studies.all() if study.kind == self.kind)
        others = [study for study in alike if not study.withdrawn and study.pk != self.pk]
        return sorted([self, *others], key=str)

    @property
    def together(self) -> Values | None:
        """What it concludes with its SIF's other scenarios, if there are any."""
        if self.technique.together and len(scenarios := self.scenarios) > 1:
            return self.technique.together({str(study): study.result for study in scenarios})
        return None

    @property
    def conclusion(self) -> Values:
        """Its result, as far as the other scenarios leave that standing."""
        return {**self.result, "summary": self.summary, **(self.together or {})}

    @property
    def today(self) -> Values | None:
        if self.withdrawn or not self.sif:
            return None
        return self.technique.today(self.result, self.sif)

    @property
    def findings(self) -> list[Finding]:
        findings: list[Finding] = []
        conclusion = self.conclusion
        sets = conclusion.get("sets")
        if self.sif and self.applied and self.is_source:
            findings += target_findings(
                self.sif,
                applied=Target.of(self.applied),
                asked=sets and Target.of(sets),
                summary=conclusion["summary"],
                withdrawn=self.withdrawn,
            )
        if self.withdrawn:
            return findings
        if self.technique.sets == "tags" and self.applied and sets:
            findings += coverage_findings(self._tags(), applied=self.applied, asked=sets)
        if self.sif:
            findings += self.technique.contradictions(conclusion, self.sif, self.is_source)
        return findings

    def _tags(self) -> list[Tag]:
        """Those that it names, or whose type it names. The studies of a list share the queries."""
        if not hasattr(self.facility, "studied_tags"):
            studies = SavedStudy.objects.filter(facility=self.facility, kind=self.kind)
            every = list(studies.values_list("inputs", flat=True))
            tags = Tag.objects.filter(
                models.Q(type__folded_key__in={fold(inputs["type"]) for inputs in every})
                | models.Q(folded_key__in={fold(n) for inputs in every for n in inputs["tags"]})
            )
            tags = tags.select_related("type").prefetch_related("interval_changes")
            shared = models.Prefetch("tag_set", tags, to_attr="studied_tags")
            models.prefetch_related_objects([self.facility], shared)
        names, type_ = set(map(fold, self.inputs["tags"])), fold(self.inputs["type"])
        return [
            tag
            for tag in self.facility.studied_tags  # type: ignore[attr-defined]
            if tag.folded_key in names or (tag.type.folded_key == type_ and not tag.removed)
        ]

    @property
    def version(self) -> str:
        """A page sends this back when it applies the study, so that a later edit is noticed."""
        return "-".join(str(study.updated_at.timestamp()) for study in self.scenarios)
