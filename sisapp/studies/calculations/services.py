"""Calculations as JSON in and JSON out, for the command and the API. No database is needed."""

from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any, NamedTuple

from calc import METHODS, Result, Study, StudyError, calculate, compare, parse_study
from calc.engine.chain import Chain, parse_chain, solve_chain
from calc.engine.errors import check_choice, check_name
from calc.engine.methods import calculate_exact_many
from calc.engine.parsing import check_fields, parse_json

METHOD_CHOICES = (*METHODS, "all")
OPTIONS = ("method", "samples", "seed")
_EXACT = {"method": "exact"}
# A wrapper may record where its study comes from and what it should give; neither is an input.
_WRAPPER = frozenset({"study", "chain", "name", *OPTIONS, "note", "pfd_avg", "in_print"})


class Job(NamedTuple):
    model: Study | Chain
    options: Mapping[str, Any]
    label: dict[str, str]


def run_calculation(document: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """Calculate a study or a chain, bare or in a wrapper. `options` override the wrapper's."""
    job = _parse(document, options)
    return job.label | _calculate(job.model, job.options)


def run_calculations(documents: list[Any], options: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The same for a list, all of which is checked before any is calculated."""
    jobs = _each(lambda document: _parse(document, options), documents)
    studies = [model for model, chosen, _ in jobs if isinstance(model, Study) and chosen == _EXACT]
    if len(studies) == len(jobs):
        results = calculate_exact_many(studies)
        return [job.label | each.as_dict() for job, each in zip(jobs, results, strict=True)]
    return _each(lambda job: job.label | _calculate(job.model, job.options), jobs)


def _each(action: Callable[[Any], Any], items: list[Any]) -> list[Any]:
    done: list[Any] = []
    try:
        for item in items:
            done.append(action(item))
    except StudyError as error:
        raise error.within(f"[{len(done)}]") from None
    return done


def _parse(document: Any, options: Mapping[str, Any]) -> Job:
    if not isinstance(document, dict) or not ("study" in document or "chain" in document):
        is_chain = isinstance(document, dict) and "states" in document
        return Job(parse_chain(document) if is_chain else parse_study(document), options, {})
    check_fields(document, _WRAPPER, ())
    if "study" in document and "chain" in document:
        raise StudyError("chain", "cannot be given with a study")
    part = "study" if "study" in document else "chain"
    try:
        model = parse_study(document[part]) if part == "study" else parse_chain(document[part])
    except StudyError as error:
        raise error.within(part) from None
    label = {}
    if "name" in document:
        check_name("name", document["name"])
        label["name"] = document["name"]
    own = {name: document[name] for name in OPTIONS if name in document}
    return Job(model, {**own, **options}, label)


def _calculate(model: Study | Chain, options: Mapping[str, Any]) -> dict[str, Any]:
    samples, seed = options.get("samples"), options.get("seed")
    if not isinstance(model, Study):
        check_choice("method", options.get("method", "markov"), ("markov", "all"))
        if samples is not None or seed is not None:
            raise StudyError("seed" if samples is None else "samples", "is only for simulation")
        return solve_chain(model).as_dict()
    method = options.get("method", "pds")
    check_choice("method", method, METHOD_CHOICES)
    if method != "all":
        return calculate(model, method, samples=samples, seed=seed).as_dict()
    outcomes = compare(model, samples=samples, seed=seed)
    refusals = {name: each for name, each in outcomes.items() if isinstance(each, StudyError)}
    if len(refusals) == len(outcomes):
        raise refusals["simulation"]
    return {
        "method": "all",
        "results": [each.as_dict() for each in outcomes.values() if isinstance(each, Result)],
        "refusals": [{"method": name, "reason": str(each)} for name, each in refusals.items()],
    }


class Example(NamedTuple):
    name: str
    note: str
    method: str
    study: Study


def example_documents() -> dict[str, Any]:
    """The shipped example studies as JSON wrappers, by key such as `topside-hipps`."""
    found = sorted((files(__package__) / "examples").iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".json"): parse_json(file.read_bytes())
        for file in found
        if file.name.endswith(".json")
    }


def examples() -> dict[str, Example]:
    """The shipped example studies, ready to calculate."""
    return {
        key: Example(each["name"], each["note"], each["method"], parse_study(each["study"]))
        for key, each in example_documents().items()
    }
