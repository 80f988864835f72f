"""The figures of the editor's draft, which is checked as for saving but is never stored."""

from dataclasses import replace

from calc import followup
from calc.followup import Functions, Interval
from calc.followup.groups import GroupJson
from calc.followup.populations import no_experience
from calc.followup.rates import estimated_again
from sisapp.accounts.audit import Actor
from sisapp.followup.status.services import functions_for, stored_status
from sisapp.register.models import Sif, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import SIFS, Row
from sisapp.register.structure import clean_groups, tags_in
from sisapp.studies.editor.forms import EquipmentForm


def functions_of(
    entry: Sif | None, values: Row, groups: list[GroupJson], equipment: EquipmentForm, actor: Actor
) -> Functions:
    """A plant of the draft alone, with its new tags and rates. Raises `Refused` as saving would."""
    facility = equipment.facility
    types, tags = equipment.drafts(actor)
    row = {**values, "sif": "(draft)", "name": "(draft)"}
    (sif,) = SIFS.checked(facility=facility, actor=actor, rows=[row])
    keys = set(map(fold, tags_in(groups)))
    names = {key: str(tag) for key, tag in Tag.lookup(facility, keys).items()}
    names |= {tag.folded_key: tag.tag for tag in tags}
    sif.groups = clean_groups(groups, lambda name: names.get(fold(name)))

    if entry:  # Its demands and settled doubts are found by its number.
        sif.sif = entry.sif
    held = functions_for(stored_status(facility), [sif])
    plant_types, estimates = dict(held.plant.types), dict(held.estimates)
    for old, new in types.items():
        drafted = plant_types[new.type] = replace(
            plant_types[old], name=new.type, lambda_du=new.lambda_du, lambda_ce=new.lambda_ce
        )
        experience = estimates[old] if new.type == old else no_experience(drafted)
        estimates[new.type] = estimated_again(held.plant, drafted, experience)
    added = {
        tag.tag: followup.Tag(
            tag.tag,
            types.get(tag.type.type, tag.type).type,
            tag.installed,
            Interval(tag.test_months) if tag.test_months else None,
            parent=tag.parent.tag if tag.parent else None,
        )
        for tag in tags
    }
    plant = replace(held.plant, types=plant_types, tags={**held.plant.tags, **added})
    proposed = {name: interval.test_months for name, interval in held.proposed.intervals.items()}
    return Functions(plant, estimates, proposed)
