"""A job's arguments and outcome as bytes.

The format is pickle, limited to plain values, sisapp's own dataclasses, named tuples and enums,
and refusals, so that a row altered in the database can call no other code. A model instance
travels as its primary key, and is read afresh at the other end.
"""

import io
import pickle
from copyreg import __newobj__  # type: ignore[attr-defined]
from dataclasses import is_dataclass
from enum import Enum
from typing import Any

import numpy as np
from django.apps import apps
from django.db import models

_OURS = ("calc.", "sisapp.")
_PLAIN = {
    "builtins": {"bool", "dict", "float", "frozenset", "int", "list", "set", "str"},
    "collections": {"Counter", "defaultdict"},
    "datetime": {"date", "datetime", "timedelta", "timezone"},
    "django.core.exceptions": {"PermissionDenied"},
    "django.http.response": {"Http404"},
}


class _Packer(pickle.Pickler):
    def persistent_id(self, value: object) -> tuple[str, str] | None:
        return (value._meta.label, str(value.pk)) if isinstance(value, models.Model) else None

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, np.generic):
            return type(value.item()), (value.item(),)
        if isinstance(value, Exception):  # Its constructor may take other values than its `args`.
            return __newobj__, (type(value), *value.args), vars(value)
        return NotImplemented


class _Unpacker(pickle.Unpickler):
    def persistent_load(self, reference: tuple[str, str]) -> models.Model:
        return apps.get_model(reference[0])._base_manager.get(pk=reference[1])

    def find_class(self, module: str, name: str) -> Any:
        if name in _PLAIN.get(module, ()):
            return super().find_class(module, name)
        if module.startswith(_OURS):
            named = super().find_class(module, name)
            ours = isinstance(named, type) and named.__module__.startswith(_OURS)
            if ours and (is_dataclass(named) or issubclass(named, tuple | Enum | Exception)):
                return named
        raise pickle.UnpicklingError(f"A job cannot carry {module}.{name}.")


def pack(value: object) -> bytes:
    file = io.BytesIO()
    _Packer(file, protocol=5).dump(value)
    return file.getvalue()


def unpack(packed: bytes | memoryview) -> Any:
    return _Unpacker(io.BytesIO(packed)).load()
