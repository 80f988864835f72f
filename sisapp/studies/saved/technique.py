"""What a technique, such as LOPA, declares. Forms, pages, the API and saving are shared."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from calc import Study, StudyError
from calc.engine.words import reason_in_words
from sisapp.core.api import Strict, problems_in
from sisapp.core.errors import Refused
from sisapp.register.models import Entry, Facility, Sif
from sisapp.studies.saved import Values
from sisapp.studies.saved.findings import Finding
from sisapp.studies.saved.inputs import Link


@dataclass(frozen=True)
class Technique:
    """A way of working something out. A saved study names its technique in the field `kind`.

    `calculate` gives the result, which is stored. It has a `summary`, `warnings`, and `sets`:
    the values that the study can give a SIF or tags, or else `cannot_set`, the reason why not.

    `show` adds what only `templates/studies/saved/<name>.html` needs, such as charts.
    """

    name: str
    label: str
    purpose: str
    inputs: type[Strict]
    calculate: Callable[[Values, Facility], Values]
    show: Callable[[Values, Values, Facility], Values]
    # What a result can be applied to.
    sets: Literal["", "sif", "tags"] = ""
    # Inputs to start from, as (key, title, inputs).
    examples: Callable[[], Iterable[tuple[str, str, Values]]] = tuple
    # By input, the choices on offer with their words, where a facility defines them itself.
    choices: Callable[[Facility], Mapping[str, Mapping[Any, str]]] = lambda facility: {}
    # Where the records of the study's SIF contradict its result. It is also told whether the
    # study is the source of that SIF's target.
    contradictions: Callable[[Values, Sif, bool], Iterable[Finding]] = lambda *given: ()
    # Figures that follow the status of the study's SIF, and so are worked out on reading.
    today: Callable[[Values, Sif], Values | None] = lambda result, sif: None
    # What several studies of one SIF conclude together, from their results by reference.
    together: Callable[[Mapping[str, Values]], Values] | None = None
    # The engine's study behind the result, if there is one. It can be exported as a fault tree.
    study: Callable[[Values, Facility], Study] | None = None
    # The technique whose studies follow this one, of which a facility then has at most one.
    calibrates: str = ""
    # Whether `calculate` can take seconds. It must then remember its results, since it is called
    # once before the facility is locked and again under the lock.
    slow: bool = False

    def in_use(self, facility: Facility) -> tuple[str | None, Values | None]:
        """The reference and inputs of a facility's one study by a technique that `calibrates`."""
        held = facility.savedstudy_set.filter(kind=self.name, withdrawn=False)
        return held.values_list("reference", "inputs").first() or (None, None)

    def links_to(self, model: type[Entry]) -> list[str]:
        """The names of the inputs that hold the key of one such entry."""
        return [
            name
            for name, field in self.inputs._declared_fields.items()
            if isinstance(field, Link) and field.like.related_model is model
        ]

    def run(self, given: object, facility: Facility) -> tuple[Values, Values]:
        """The inputs in full and their result, or `Refused` with fields like `inputs.causes.0`."""
        serializer = self.inputs(data=given)
        if not serializer.is_valid():
            raise Refused(problems_in(serializer.errors, "inputs"))
        inputs = serializer.validated_data
        try:
            return inputs, {"warnings": [], **self.calculate(inputs, facility)}
        except StudyError as error:
            raise Refused(reason_in_words(error), error.within("inputs").place) from None
