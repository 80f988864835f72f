"""The hash of an audit row. Stored hashes and a migration rely on it, so it can never change."""

import hashlib
import json
from datetime import UTC
from decimal import Decimal
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder


def _number(text: str) -> int | float:
    """PostgreSQL gives 1e+22 back as an integer, and -0.0 as 0.0."""
    return int(Decimal(text)) if (number := float(text)).is_integer() else number


_as_stored = DjangoJSONEncoder().encode
_as_read = json.JSONDecoder(parse_float=_number).decode
_as_hashed = json.JSONEncoder(sort_keys=True, separators=(",", ":")).encode


def row_hash(previous: str, row: Any) -> str:
    """SHA-256 of the hash before it and the row's values, alike on SQLite and PostgreSQL."""
    content = [
        previous,
        row.at.astimezone(UTC).isoformat(timespec="microseconds"),
        *(row.facility, row.actor, row.source, row.action, row.kind, row.key, row.reason),
        *_as_read(_as_stored([row.before, row.after])),
    ]
    return hashlib.sha256(_as_hashed(content).encode()).hexdigest()
