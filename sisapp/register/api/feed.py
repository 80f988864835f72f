"""Paging for a program that keeps a copy of a list, and must miss no change."""

import re
from datetime import UTC, datetime, timedelta
from typing import Any, TypedDict

from django.core.paginator import InvalidPage
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import remove_query_param, replace_query_param

from sisapp.accounts.models import AuditEntry
from sisapp.accounts.services.trail import last_restore
from sisapp.core.api import Pagination
from sisapp.core.errors import Refused
from sisapp.register.filters import MomentField
from sisapp.register.models import Entry, Facility
from sisapp.register.models.facility import find

EPOCH, TICK = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


class Gone(TypedDict):
    key: str
    renamed_to: str | None


def gone_since(facility: Facility, model: type[Entry], moment: datetime) -> list[Gone]:
    """The keys that were deleted or renamed since the moment, and that no entry has now."""
    trail = AuditEntry.objects.filter(facility=facility.code, kind=model.RESOURCE, at__gte=moment)
    rows = trail.filter(action__in=("deleted", "renamed")).order_by("-id")
    became: dict[str, str | None] = {}
    for action, key, before in rows.values_list("action", "key", "before").iterator():
        if action == "deleted":
            became[key] = None
        elif before:
            became[before[model.KEY]] = became.get(key, key)
    held = find(model._default_manager.filter(facility=facility).only(model.KEY), model.KEY, became)
    return [Gone(key=key, renamed_to=became[key]) for key in sorted(became.keys() - held.keys())]


class Feed(Pagination):
    """Oldest first. `next` continues after the last row, so rows that change meanwhile shift none.

    A client's own clock would miss a write that began before its request and committed after it.
    So the answer gives the moment to ask from: just after the last change that was committed when
    the first page was read. Writers take turns, so every later commit carries a later time.
    """

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        rows, size = queryset.order_by("id"), self.get_page_size(request) or 1
        self.restored_at = last_restore()
        changed_at = max(view.facility.changed_at, self.restored_at or EPOCH)
        self.request, self.ticks = request, (changed_at - EPOCH) // TICK + 1
        pages = self.django_paginator_class(rows, size)
        try:
            self.page = pages.page(self.get_page_number(request, pages))
        except InvalidPage:
            raise NotFound("There is no such page.") from None
        skipped = (self.page.number - 1) * size
        if cursor := request.query_params.get("cursor"):
            if not (place := re.fullmatch("([0-9]{1,17})-([0-9]{1,17})", cursor)):
                raise Refused("Follow `next` as it is given.", "cursor")
            rows, self.ticks, skipped = rows.filter(id__gt=place[1]), int(place[2]), 0
        since = MomentField(required=False).clean(request.query_params.get("changed_since"))
        first = since and not (cursor or skipped)
        self.gone = gone_since(view.facility, queryset.model, since) if first else []
        # One row too many tells whether there are more; the count may be out of date already.
        later = list(rows[skipped : skipped + size + 1])
        self.count, self.shown, self.more = pages.count, later[:size], len(later) > size
        return self.shown

    def get_next_link(self) -> str | None:
        if not self.more:
            return None
        assert self.request
        address = remove_query_param(self.request.build_absolute_uri(), "page")
        return replace_query_param(address, "cursor", f"{self.shown[-1].pk}-{self.ticks}")

    def get_paginated_response(self, data: Any) -> Response:
        return Response(
            {
                "count": self.count,
                "next": self.get_next_link(),
                "previous": self.get_previous_link(),
                "next_changed_since": f"{EPOCH + self.ticks * TICK:%Y-%m-%dT%H:%M:%S.%fZ}",
                "restored_at": self.restored_at,
                "gone": self.gone,
                "results": data,
            }
        )

    def get_paginated_response_schema(self, schema: Any) -> dict[str, object]:
        page = super().get_paginated_response_schema(schema)
        page["required"].append("next_changed_since")
        page["properties"]["next_changed_since"] = {
            "type": "string",
            "format": "date-time",
            "description": "Send this as `changed_since` next time.",
        }
        page["properties"]["restored_at"] = {
            "type": "string",
            "format": "date-time",
            "nullable": True,
            "description": "When the site was last restored from a backup. If it has changed, "
            "replace your copy: rows that the backup lacked are gone.",
        }
        page["properties"]["gone"] = {
            "type": "array",
            "description": "On the first page, with `changed_since`: the keys that were deleted or "
            "renamed since then. Drop them from your copy before you store the results.",
            "items": {
                "type": "object",
                "required": ["key", "renamed_to"],
                "properties": {
                    "key": {"type": "string"},
                    "renamed_to": {"type": "string", "nullable": True},
                },
            },
        }
        return page
