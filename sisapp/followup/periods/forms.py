from sisapp.core.forms import DateField, Form


class CloseForm(Form):
    date = DateField(label="Last day", help_text="A failure on this day counts in the period.")
