from django.db import models

from sisapp.register.models import Entry, Sif
from sisapp.studies.saved.findings import Finding, findings_of
from sisapp.studies.saved.kinds import STUDY_KINDS


class SavedStudy(Entry):
    """A study of any kind: its inputs, and the result that they gave when it was saved."""

    KEY, RESOURCE = "reference", "studies"

    reference = models.CharField(max_length=100, help_text="Such as LOPA-12. It cannot be changed.")
    kind = models.CharField(
        max_length=20, choices=[(kind.name, kind.label) for kind in STUDY_KINDS.values()]
    )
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
    def source_label(self) -> str:
        """What `Sif.target_source` holds while this study is the source."""
        return f"{STUDY_KINDS[self.kind].label}, study {self.reference}"

    @property
    def is_source(self) -> bool:
        return bool(self.applied and self.sif and self.sif.target_source == self.source_label)

    @property
    def findings(self) -> list[Finding]:
        return list(findings_of(self))

    @property
    def version(self) -> str:
        """Lets a page apply exactly what it showed."""
        return str(self.updated_at.timestamp())
