"""What a tag's form has beyond its columns."""

from django import forms

from sisapp.core.forms import Form
from sisapp.register.models import Facility, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import RESOURCES

REPLACEMENT = "replacement"


def adapt_tag_form(form: forms.BaseForm, facility: Facility, tag: Tag | None) -> None:
    if not (tag and tag.first_type_id):
        del form.fields["first_type"], form.fields["first_serial"]
    other_type = tag and fold(form.data.get("type") or tag.type) != tag.type.folded_key
    if tag and other_type and _has_records(tag) and isinstance(form, Form):
        form.sections = {"Replacement or correction?": ["type_change"], **form.sections}
        form.fields["type_change"] = forms.ChoiceField(
            label=f"Why does {tag} get another type?",
            widget=forms.RadioSelect,
            choices=[
                (
                    REPLACEMENT,
                    "A new unit went in. Earlier service time and failures stay with "
                    f"{tag.type}. You give the date next.",
                ),
                (
                    "correction",
                    "The register was wrong. Its service time and failures move to the new type, "
                    "for past dates too.",
                ),
            ],
            error_messages={"required": "This tag has records, so choose one and save again."},
        )


def _has_records(tag: Tag) -> bool:
    return any(
        resource.model._default_manager.filter(tag=tag, voided=False).exists()
        for resource in RESOURCES.values()
        if resource.files.is_record and "tag" in resource.links
    )
