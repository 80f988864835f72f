"""The forms in which people say what their own codes, words and headings mean."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms

from sisapp.core.forms import Form
from sisapp.exchange.forms.uploads import sentence_case
from sisapp.exchange.reading.base import Options
from sisapp.exchange.services.columns import WORKBOOK, file_resources
from sisapp.exchange.services.mapping import OwnWords, checked_columns, pairs, words_from
from sisapp.exchange.services.summary import UnknownWord
from sisapp.register.models import FailureMode

MOST_QUESTIONS = 100  # sisapp's choice. Any further ones come with the next preview.


def lines_field(label: str, *examples: str) -> forms.CharField:
    widget = forms.Textarea({"rows": 3})
    help_text = f"Write one on each line, such as {' or '.join(f'“{x}”' for x in examples)}."
    return forms.CharField(label=label, required=False, widget=widget, help_text=help_text)


def as_lines(given: Mapping[str, str], start: str = "") -> str:
    return "\n".join(f"{start}{theirs} = {ours}" for theirs, ours in given.items())


def words_as_lines(words: Mapping[str, Mapping[str, str]]) -> str:
    return "\n".join(as_lines(given, f"{name}: ") for name, given in words.items() if given)


class CodesForm(Form):
    modes = lines_field("Your codes for failure modes", "0010 = FTC", "VLV-LEAK/0010 = ELU")
    methods = lines_field("Your codes for detection methods", "FT = Functional test")
    words = lines_field(
        "Your words for results, types and other choices",
        "result: Retest = fail",
        "type: PT = Pressure transmitter",
    )

    def pairs_in(self, field: str) -> dict[str, str]:
        return pairs(self.cleaned_data.get(field, "").splitlines(), field)

    def own_words(self) -> dict[str, dict[str, str]]:
        return words_from(self.cleaned_data.get("words", "").splitlines(), "words")


class SavedMappingForm(CodesForm):
    def __init__(self, data: Any, *, saved: OwnWords) -> None:
        texts = {"modes": saved["modes"], "methods": saved["methods"], **saved["columns"]}
        initial = {name: as_lines(given) for name, given in texts.items()}
        super().__init__(data, initial=initial | {"words": words_as_lines(saved["words"])})
        files = {x.name: (sentence_case(x.plural), x.key) for x in file_resources().values()}
        self.lists = files | {WORKBOOK: ("Workbooks", "tag")}
        self.sections = {"": ["modes", "methods", "words"], "Column headings": list(self.lists)}
        for name, (label, key) in self.lists.items():
            if name == "failures" or name in saved["columns"]:
                self.fields[name] = lines_field(label, f"Our number = {key}")
                self.fields[name].help_text += " The template has the names to put after the =."

    def mapping(self) -> OwnWords:
        return OwnWords(
            columns={name: checked_columns(name, self.pairs_in(name), name) for name in self.lists},
            modes=self.pairs_in("modes"),
            methods=self.pairs_in("methods"),
            words=self.own_words(),
        )


class QuestionsForm(Form):
    """The preview's questions: what each word that we do not know means."""

    remember = forms.BooleanField(
        label="Keep these meanings for the facility's later imports", required=False
    )

    def __init__(self, data: Any, *, unknown: Sequence[UnknownWord], may_keep: bool) -> None:
        super().__init__(data)
        self.unknown = unknown[:MOST_QUESTIONS]
        modes = {str(mode): mode.label for mode in FailureMode.objects.all()} if unknown else {}
        for number, word in enumerate(self.unknown):
            labels = modes if word["words"] == "modes" else {}
            choices = [(x, labels.get(x, sentence_case(x))) for x in word["choices"]]
            self.fields[f"word{number}"] = forms.ChoiceField(
                choices=[("", "Choose…"), *choices],
                required=False,
                widget=forms.Select({"aria-label": f"{word['word']} means"}),
            )
        if not may_keep:
            del self.fields["remember"]

    def questions(self) -> list[tuple[UnknownWord, forms.BoundField]]:
        return [(word, self[f"word{number}"]) for number, word in enumerate(self.unknown)]

    def answered(self, options: Options) -> Options:
        lists = {name: dict(given) for name, given in options.words.items()}
        lists |= {"modes": dict(options.modes), "methods": dict(options.methods)}
        for word, field in self.questions():
            if meaning := self.cleaned_data[field.name]:
                lists.setdefault(word["words"], {})[word["word"]] = meaning
        return replace(options, modes=lists.pop("modes"), methods=lists.pop("methods"), words=lists)
