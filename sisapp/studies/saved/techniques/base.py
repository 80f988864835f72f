"""What a technique, such as LOPA, declares. Forms, pages, the API and saving are shared."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from calc import StudyError
from sisapp.core.api import Strict, problems_in
from sisapp.core.errors import Refused
from sisapp.register.models import Facility, Sif
from sisapp.studies.saved.findings import Finding
from sisapp.studies.saved.inputs import Values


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
    # Words for the choices that a facility defines itself.
    meanings: Callable[[Facility], Mapping[str, str]] = lambda facility: {}
    # Where the records of the study's SIF contradict its result.
    contradictions: Callable[[Values, Sif], Iterable[Finding]] = lambda result, sif: ()
    # The technique whose studies follow this one, of which a facility then has at most one.
    calibrates: str = ""
    # Whether `calculate` can take seconds. It must then remember its results, since it is called
    # once before the facility is locked and again under the lock.
    slow: bool = False

    def run(self, given: object, facility: Facility) -> tuple[Values, Values]:
        """The inputs in full and their result, or `Refused` with fields like `inputs.causes.0`."""
        serializer = self.inputs(data=given)
        if not serializer.is_valid():
            raise Refused(problems_in(serializer.errors, "inputs"))
        inputs = serializer.validated_data
        try:
            return inputs, {"warnings": [], **self.calculate(inputs, facility)}
        except StudyError as error:
            reason = f"{error.reason[0].upper()}{error.reason[1:]}".rstrip(".") + "."
            raise Refused(reason, error.within("inputs").place) from None
