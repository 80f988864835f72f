"""A study's inputs may name a type, tag or SIF. They follow a renaming, and stop a deletion."""

from collections.abc import Iterator, Sequence

from sisapp.core.errors import Problem
from sisapp.register.models import Entry, Facility, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources.deleting import in_use
from sisapp.studies.models import SavedStudy


def _naming(facility: Facility, model: type[Entry]) -> Iterator[tuple[SavedStudy, str, list[str]]]:
    """Each input that names entries of the model: its study, its name and the keys in it."""
    studies = SavedStudy.objects.filter(facility=facility).defer("result")
    for study in studies if model.RENAMABLE else ():
        for name in study.technique.links_to(model):
            yield study, name, [study.inputs.get(name, "")]
        if model is Tag and study.technique.sets == "tags":
            yield study, "tags", study.inputs["tags"]


def rename_in_studies(
    facility: Facility, entry: Entry, old: str, new: str, **signal: object
) -> None:
    for study, name, keys in _naming(facility, type(entry)):
        if (now := [new if fold(key) == fold(old) else key for key in keys]) != keys:
            study.inputs[name] = now if isinstance(study.inputs[name], list) else new
            study.save(update_fields=["inputs"])


def used_in_studies(entries: Sequence[Entry], **signal: object) -> list[Problem]:
    by_key = {entry.folded_key: entry for entry in entries}
    return [
        in_use(by_key[fold(key)], study)
        for study, _, keys in _naming(entries[0].facility, type(entries[0]))
        for key in keys
        if fold(key) in by_key
    ]
