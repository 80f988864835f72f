"""The forms that take a file."""

from typing import Any, cast

from django import forms
from django.core.files.uploadedfile import UploadedFile

from sisapp.accounts.audit import Actor
from sisapp.core.forms import Form
from sisapp.exchange.reading import base
from sisapp.exchange.services.columns import WORKBOOK, file_resources
from sisapp.register.forms.resources import form_field
from sisapp.register.models import Facility
from sisapp.register.values import Field, clean_value

CODE, NAME = (cast(Field, Facility._meta.get_field(name)) for name in ("code", "name"))


def sentence_case(words: str) -> str:
    return words[0].upper() + words[1:]


class FileForm(Form):
    file = forms.FileField(
        max_length=255,
        help_text=f"CSV, Excel, ods or a list saved from SAP or Maximo, up to "
        f"{base.MAX_FILE_BYTES // 10**6} MB and {base.MAX_ROWS:,} rows.",
    )

    def clean_file(self) -> UploadedFile:
        file: UploadedFile = self.cleaned_data["file"]
        if (file.size or 0) > base.MAX_FILE_BYTES:
            raise forms.ValidationError("The file is too large. Split it.")
        return file


class UploadForm(FileForm):
    field_order = ["kind", "file"]

    def __init__(self, *args: Any, actor: Actor, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.resources = [
            (x.name, sentence_case(x.plural))
            for x in file_resources().values()
            if actor.can(x.role)
        ]
        whole = [(WORKBOOK, "A workbook with several lists")] * actor.can_engineer
        self.fields["kind"] = forms.ChoiceField(
            label="The file holds", choices=whole + self.resources
        )
        self.order_fields(self.field_order)


class NewFacilityForm(FileForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= {"code": form_field(CODE), "name": form_field(NAME)}
        self.fields["file"].label = "Workbook"
        self.fields["file"].help_text = "Excel or ods, with your own headings and units."
        self.order_fields(["code", "name"])

    def clean_code(self) -> str:
        code: str = clean_value(CODE, self.cleaned_data["code"])
        if Facility.objects.filter(code__iexact=code).exists():
            raise forms.ValidationError("Another facility has this code.")
        return code
