"""Tests of a whole SIF, or of many tags, recorded in one go."""

from collections.abc import Mapping
from datetime import date

from django.db.models import QuerySet

from sisapp.register.models import Sif, Tag
from sisapp.register.resources import Row


def tags_to_test(sif: Sif, day: date) -> QuerySet[Tag]:
    return sif.tags.filter(installed__lte=day).exclude(removed__lt=day).select_related("type")


def rows_of_round(shared: Row, results: Mapping[str, Row]) -> list[Row]:
    """A row for each tag in `results`. Each gets its own reference, such as WO-17/27-XSV-0001."""
    return [
        {**shared, **result, "tag": tag, "reference": f"{shared['reference']}/{tag}"}
        for tag, result in results.items()
    ]
