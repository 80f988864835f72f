"""Django admin, for the catalogue alone. Everything else has its own pages."""

from typing import Any

from django.contrib import admin
from django.forms import model_to_dict
from django.http import HttpRequest

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.register import models


class CatalogueAdmin(admin.ModelAdmin[Any]):
    """Reports have been classed by what is here, so it can be added to and not taken from."""

    SETTLED = ("code", "number", "mode", "severity", "detected")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        settled = [*self.SETTLED, *(["group"] if self.model is models.GroupMode else [])]
        return [f.name for f in self.model._meta.fields if obj and f.name in settled]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        before = model_to_dict(self.model.objects.get(pk=obj.pk)) if change else None
        super().save_model(request, obj, form, change)
        actor = Actor(request.user.get_username(), "page", Role.APPROVER)
        action = "changed" if change else "added"
        actor.entry(action, "catalogue", obj, before=before, after=model_to_dict(obj)).save()


admin.site.site_header = admin.site.site_title = "sisapp catalogue"
admin.site.index_title = "Common to all facilities"
admin.site.register(
    [
        models.EquipmentGroup,
        models.FailureMode,
        models.GroupMode,
        models.DetectionMethod,
        models.GenericType,
        models.GuidelineFunction,
    ],
    CatalogueAdmin,
)
