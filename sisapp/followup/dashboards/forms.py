from collections.abc import Mapping

from django import forms

from sisapp.core.forms import DateField, Form


class RecordKeepingForm(Form):
    """Three of the facility's settings, asked as a question."""

    kept = forms.ChoiceField(
        label="Where are your proof tests kept?",
        widget=forms.RadioSelect,
        required=False,  # so that the start of the records can be set alone
        choices=[
            (
                "here",
                "In sisapp. I import or record every test, so one that is missing was not done.",
            ),
            ("elsewhere", "In another system. I confirm that they were done as planned."),
        ],
    )
    records_to = DateField(
        label="If they are kept elsewhere: confirmed up to",
        required=False,
        help_text="Up to this day every test was done as planned, and every failure is reported "
        "in sisapp. Confirm again within 18 months.",
    )
    records_from = DateField(
        label="The records are complete from",
        required=False,
        help_text="Earlier service time and failures do not count. Blank: from installation.",
    )

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("kept") == "elsewhere" and not values.get("records_to"):
            self.add_error("records_to", "Give the last day that you can confirm.")
        if values.get("records_to") and not values.get("kept"):
            self.add_error("kept", "Choose where the tests that you confirm are kept.")

    def settings(self) -> Mapping[str, object]:
        values, here = self.cleaned_data, self.cleaned_data["kept"] == "here"
        return {
            "all_tests_recorded": here,
            "records_from": values["records_from"],
            "records_to": None if here else values["records_to"],
        }
