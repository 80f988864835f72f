"""One look for every form, and a service's refusal shown beside the field at fault."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from sisapp.core import formats, units
from sisapp.core.errors import MOST_PROBLEMS, Refused

Sections = Mapping[str, Sequence[str]]


class Renderer(TemplatesSetting):
    form_template_name = "parts/form.html"
    field_template_name = "parts/field.html"


class DateField(forms.DateField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **kwargs)


class TimeField(forms.TimeField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(widget=forms.TimeInput({"type": "time"}, "%H:%M"), **kwargs)


class NumberField(forms.FloatField):
    """A text box, since browsers' number boxes mangle 5e-7. Takes a decimal comma too.

    With a `quantity` of `core.units`, the number may have its unit after it, as in `2 years`.
    """

    widget = forms.TextInput

    def __init__(self, *, quantity: str = "", **kwargs: Any) -> None:
        if quantity:
            invalid = f"Enter a number, such as {units.examples(quantity)}."
            kwargs.setdefault("error_messages", {"invalid": invalid})
        super().__init__(**kwargs)
        self.quantity = quantity
        self.conversion = ""  # Once it is cleaned: what was typed, and what that is stored as.

    def prepare_value(self, value: Any) -> Any:
        return formats.plain(value) if isinstance(value, float) else value

    def to_python(self, value: Any) -> Any:
        typed, scale = value, None
        if isinstance(value, str):
            if self.quantity:
                value, scale = units.split_amount(value, self.quantity)
            whole, comma, decimals = value.strip().partition(",")
            if comma and len(decimals) == 3 and decimals.isdigit() and whole.strip("-0"):
                raise forms.ValidationError(
                    f"Write {whole}{decimals} or {whole}.{decimals}: the comma could mean either."
                )
            value = value.replace(",", ".")
        number = super().to_python(value)
        if number is not None and scale:
            number = units.converted(number, scale)
            unit = "" if self.quantity == units.SHARE else f" {self.quantity}"
            self.conversion = f"{typed.strip()} is stored as {number:g}{unit}"
        return number


class Form(forms.Form):
    """`sections` maps a heading to its fields; without it the form is one section."""

    sections: Sections = {}

    def grouped(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (heading, [self[name] for name in names if name in self.fields])
            for heading, names in self.sections.items()
        ]


@contextmanager
def refusals_in(form: forms.BaseForm) -> Iterator[None]:
    """Turn a service's refusal into the form's errors."""
    try:
        yield
    except Refused as refusal:
        for problem in refusal.problems[:MOST_PROBLEMS]:
            field = form.fields.get(problem.field or "")
            if field and not field.widget.is_hidden:
                form.add_error(problem.field, problem.message)
            elif "." in (problem.field or ""):  # A place in an API request, such as `tags.0.type`.
                form.add_error(None, problem.message)
            else:
                form.add_error(None, str(problem))


def tell_conversions(request: HttpRequest, form: forms.BaseForm) -> None:
    """Say what became of each figure that was typed with a unit."""
    boxes = (box for box in form.fields.values() if isinstance(box, NumberField))
    if said := [f"{box.label}: {box.conversion}." for box in boxes if box.conversion]:
        messages.info(request, " ".join(said))


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    save: Callable[[dict[str, Any]], str | HttpResponse],
    *,
    title: str,
    done: str = "Saved.",
    template: str = "form.html",
    **context: Any,
) -> HttpResponse:
    """Show a form; once it is valid, `save` its values and go to the address that returns.
    If `save` returns a page, that is shown instead.

    `context` may hold `intro`, `submit` (the button's words) and `cancel` (an address).
    """
    if form.is_valid():
        with refusals_in(form):
            address = save(form.cleaned_data)
            if done and not isinstance(address, HttpResponse):
                messages.success(request, done)
            tell_conversions(request, form)
            if isinstance(address, HttpResponse):
                return address
            return redirect(address)
    return render(request, template, {"form": form, "title": title, **context})


def posted(request: HttpRequest) -> Any:
    """A form's data: what was sent, or None on a first visit."""
    return request.POST if request.method == "POST" else None
