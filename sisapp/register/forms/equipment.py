"""What the forms of a type and a tag have beyond their columns."""

from django import forms

from sisapp.core import units
from sisapp.core.errors import Refused
from sisapp.core.forms import Form
from sisapp.register.figures import IN_PLACE_OF_RATE, with_design_rate
from sisapp.register.forms.resources import form_field
from sisapp.register.models import EquipmentType, Facility, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import RESOURCES, Row

REPLACEMENT = "replacement"


def adapt_type_form(form: forms.BaseForm, facility: Facility, held: EquipmentType | None) -> None:
    assert isinstance(form, Form)
    first, *others = form.sections.items()
    form.sections = dict([first, ("In place of λDU", list(IN_PLACE_OF_RATE)), *others])
    form.fields |= {name: form_field(field) for name, field in IN_PLACE_OF_RATE.items()}
    form.fields["lambda_du"].required = False
    form.fields["lambda_du"].help_text = f"From the SRS, such as {units.examples(units.RATE)}."


def type_row(held: EquipmentType | None, form: Row) -> tuple[Row, str]:
    """The row to save, and how its λDU was reached if that was not typed."""
    row = dict(form)
    if row["design_pfd"] is not None or row["lambda_d"] is not None:
        # The rates that the form came with give way to those that are worked out.
        for name in ("lambda_du", "lambda_dd") if row["lambda_d"] is not None else ("lambda_du",):
            if held and row[name] == getattr(held, name):
                row[name] = None
        if row["lambda_du"] is not None:
            raise Refused("Give λDU or the figures in its place, not both.", "lambda_du")
    return with_design_rate(row)


def adapt_tag_form(form: forms.BaseForm, facility: Facility, tag: Tag | None) -> None:
    form.fields["test_months"].help_text = (
        f"How often the tag is tested now, such as {units.examples('months')}. "
        "Leave it blank only if the tag has a parent."
    )
    if not (tag and tag.first_type_id):
        del form.fields["first_type"], form.fields["first_serial"]
    other_type = tag and fold(form.data.get("type") or tag.type) != tag.type.folded_key
    if tag and other_type and _has_records(tag) and isinstance(form, Form):
        usual = {heading or "The tag": names for heading, names in form.sections.items()}
        form.sections = {"Replacement or correction?": ["type_change"], **usual}
        form.fields["type_change"] = forms.ChoiceField(
            label=f"Why does {tag} get another type?",
            widget=forms.RadioSelect,
            choices=[
                (
                    REPLACEMENT,
                    "A new unit was installed. Earlier service time and failures stay with "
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
