"""A SIF or a saved study as an Open-PSA fault tree, for an assessor's own tool."""

from typing import NamedTuple

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from calc import StudyError
from calc.engine.open_psa import to_open_psa
from calc.engine.words import in_words
from sisapp.core.errors import Refused
from sisapp.followup.status.services import current_status, functions_for
from sisapp.register.models import Sif
from sisapp.studies.models import SavedStudy

CONTENT_TYPE = "application/xml"


class FaultTree(NamedTuple):
    name: str
    xml: str

    def download(self) -> HttpResponse:
        filename = f"{slugify(self.name) or 'fault-tree'}.xml"
        headers = {"Content-Disposition": content_disposition_header(True, filename)}
        return HttpResponse(self.xml.encode(), content_type=CONTENT_TYPE, headers=headers)


def tree_of_sif(entry: Sif) -> FaultTree:
    """In the current view: with the rates in use and the intervals as operated."""
    status = current_status(entry.facility)
    functions = functions_for(status, [entry])
    sif = functions.plant.sif(entry.sif)
    if error := functions.evaluate(sif).error:
        raise Refused(f"{entry} cannot be calculated. {error}")
    title = (
        f"{entry} {entry.name}. {entry.facility.name}, {status.as_of}, "
        f"data version {status.revision}."
    )
    try:
        return FaultTree(entry.sif, to_open_psa(functions.study(sif), title))
    except StudyError as refusal:
        raise Refused(f"{entry} cannot be exported. {in_words(refusal)}") from None


def tree_of_study(study: SavedStudy) -> FaultTree:
    if not (model_of := study.technique.study):
        raise Refused("Only a free-standing study, or two SIFs as layers, has a fault tree.")
    try:
        xml = to_open_psa(model_of(study.inputs, study.facility), f"{study}: {study.title}")
    except StudyError as refusal:
        raise Refused(f"{study} cannot be exported. {in_words(refusal)}") from None
    return FaultTree(study.reference, xml)
