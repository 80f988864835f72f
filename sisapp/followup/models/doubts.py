from django.db import models

from sisapp.register.models import Sif


class SettledDoubt(models.Model):
    """An engineer's answer to a doubt on a SIF. It holds from its day until new evidence comes."""

    sif = models.ForeignKey(Sif, models.PROTECT, related_name="settled_doubts")
    code = models.CharField(max_length=30)
    basis = models.JSONField(help_text="The references and other facts that the doubt rested on.")
    value = models.FloatField(null=True, help_text="The SIF's figure under the doubt.")
    date = models.DateField()
    settled_by = models.CharField(max_length=150)
    reason = models.TextField(max_length=2000)
    withdrawn = models.DateField(null=True, help_text="From this day it no longer holds.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.code} of {self.sif}"
