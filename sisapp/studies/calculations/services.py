"""Calculations as JSON in and JSON out, for the command and the API.

It imports nothing of Django, since `sisapp calc` runs without the site.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from importlib.resources import files
from typing import NamedTuple, TypedDict, TypeVar, cast

from calc import METHODS, Result, Study, StudyError, calculate, compare, parse_study
from calc.engine.analysis import Analysis, MissionInterval
from calc.engine.chain import Chain, ChainResult, parse_chain, solve_chain
from calc.engine.errors import check_choice, check_name
from calc.engine.methods import calculate_exact_many
from calc.engine.parsing import check_fields, parse_json

Given = TypeVar("Given")
Done = TypeVar("Done")

METHOD_CHOICES = (*METHODS, "all")
OPTIONS = ("method", "samples", "seed", "intervals")
# A long list is calculated so many studies at a time. That is enough for `exact` to share its work,
# and holding only one block in memory is faster than holding them all.
BLOCK = 125
_EXACT = {"method": "exact"}
# A wrapper may record where its study comes from and what it should give; neither is an input.
_WRAPPER = frozenset({"study", "chain", "name", *OPTIONS, "note", "pfd_avg", "in_print"})


class Options(TypedDict, total=False):
    method: str
    samples: int
    seed: int
    intervals: bool


class Calculation(NamedTuple):
    name: str | None
    model: Study | Chain
    options: Options


class Answer(NamedTuple):
    """One result, or with the method `all` each method's result or its reason for refusing."""

    name: str | None
    results: Sequence[Result | ChainResult]
    refusals: Mapping[str, StudyError] | None = None
    intervals: Sequence[MissionInterval] = ()

    def as_dict(self) -> dict[str, object]:
        label: dict[str, object] = {} if self.name is None else {"name": self.name}
        if self.intervals:
            rows = [interval._asdict() for interval in self.intervals]
            return label | self.results[0].as_dict() | {"intervals": rows}
        if self.refusals is None:
            return label | self.results[0].as_dict()
        return label | {
            "method": "all",
            "results": [result.as_dict() for result in self.results],
            "refusals": [{"method": m, "reason": str(why)} for m, why in self.refusals.items()],
        }


def run_calculation(document: object, options: Options) -> Answer:
    """Calculate a study or a chain, bare or in a wrapper. `options` override the wrapper's."""
    return _calculate(_parse(document, options))


def run_calculations(documents: Sequence[object], options: Options) -> Iterator[Answer]:
    """The same for a list. Each block of it is checked before any study in it is calculated."""
    for start in range(0, len(documents), BLOCK):
        block = documents[start : start + BLOCK]
        asked = _numbering_errors(lambda document: _parse(document, options), block, start)
        yield from _exactly_together(asked) or _numbering_errors(_calculate, asked, start)


def _exactly_together(asked: Sequence[Calculation]) -> list[Answer] | None:
    """None unless all are studies that `exact` can solve. The caller then takes them in turn."""
    studies = [model for _, model, chosen in asked if isinstance(model, Study) and chosen == _EXACT]
    if len(studies) == len(asked):
        with suppress(StudyError):
            results = calculate_exact_many(studies)
            return [Answer(one.name, [result]) for one, result in zip(asked, results, strict=True)]
    return None


def _numbering_errors(
    action: Callable[[Given], Done], items: Sequence[Given], start: int
) -> list[Done]:
    done: list[Done] = []
    try:
        for item in items:
            done.append(action(item))
    except StudyError as error:
        raise error.within(f"[{start + len(done)}]") from None
    return done


def _parse(document: object, options: Options) -> Calculation:
    if not isinstance(document, dict) or not ("study" in document or "chain" in document):
        is_chain = isinstance(document, dict) and "states" in document
        return Calculation(
            None, parse_chain(document) if is_chain else parse_study(document), options
        )
    check_fields(document, _WRAPPER, ())
    if "study" in document and "chain" in document:
        raise StudyError("chain", "cannot be given with a study")
    part = "study" if "study" in document else "chain"
    try:
        model = parse_study(document[part]) if part == "study" else parse_chain(document[part])
    except StudyError as error:
        raise error.within(part) from None
    if "name" in document:
        check_name("name", document["name"])
    own = {name: document[name] for name in OPTIONS if name in document}
    return Calculation(document.get("name"), model, cast(Options, {**own, **options}))


def _calculate(calculation: Calculation) -> Answer:
    name, model, options = calculation
    samples, seed = options.get("samples"), options.get("seed")
    if (by_interval := options.get("intervals", False)) is not False:
        if by_interval is not True:
            raise StudyError("intervals", "must be true or false")
        if not isinstance(model, Study) or options.get("method") != "exact":
            raise StudyError("intervals", "is only for a study with the method exact")
        result = calculate(model, "exact", samples=samples, seed=seed)
        return Answer(name, [result], intervals=Analysis(model).intervals)
    if not isinstance(model, Study):
        check_choice("method", options.get("method", "markov"), ("markov", "all"))
        if samples is not None or seed is not None:
            raise StudyError("seed" if samples is None else "samples", "is only for simulation")
        return Answer(name, [solve_chain(model)])
    method = options.get("method", "pds")
    check_choice("method", method, METHOD_CHOICES)
    if method != "all":
        return Answer(name, [calculate(model, method, samples=samples, seed=seed)])
    outcomes = compare(model, samples=samples, seed=seed)
    refusals = {method: why for method, why in outcomes.items() if isinstance(why, StudyError)}
    if len(refusals) == len(outcomes):
        raise refusals["simulation"]
    return Answer(name, [r for r in outcomes.values() if isinstance(r, Result)], refusals)


class Example(NamedTuple):
    name: str
    note: str
    method: str
    study: Study


class ExampleDocument(TypedDict):
    name: str
    note: str
    method: str
    study: object


def example_documents() -> dict[str, ExampleDocument]:
    """The shipped example studies as JSON wrappers, by key such as `topside-hipps`."""
    shipped = sorted((files(__package__) / "examples").iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".json"): parse_json(file.read_bytes())
        for file in shipped
        if file.name.endswith(".json")
    }


def examples() -> dict[str, Example]:
    """The shipped example studies, ready to calculate."""
    return {
        key: Example(doc["name"], doc["note"], doc["method"], parse_study(doc["study"]))
        for key, doc in example_documents().items()
    }
