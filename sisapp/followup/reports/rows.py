"""The records that a report reads. Its data file holds them under these keys."""

import datetime
from typing import TypedDict


class RecordRow(TypedDict):
    reference: str
    date: datetime.date


class FailureRow(RecordRow):
    tag: str
    counted_as: str
    suggested_class: str
    needs_review: bool
    review_reason: str
    cause: str
    systematic: bool
    common_cause: bool
    repaired: datetime.date | None
    description: str
    mode: str | None
    mode_name: str | None
    found_by: str | None
    found_by_code: str | None


class VoidedFailureRow(RecordRow):
    tag: str
    counted_as: str
    void_reason: str


class ProofTestRow(RecordRow):
    tag: str
    kind: str
    result: str
    failed: bool
    leak_test: bool
    response_seconds: float | None
    limit_seconds: float | None
    failure: str | None
    failure_class: str | None


class DemandRow(RecordRow):
    sif: str
    kind: str
    result: str
    description: str


class BypassRow(RecordRow):
    tag: str
    reason: str
    compensating_measure: str
    expires: datetime.date
    ended: datetime.date | None
    start_time: datetime.time | None
    expiry_time: datetime.time | None
    end_time: datetime.time | None
    approved_by: str


class ChangedTags(TypedDict):
    """`before` and `after` are schedules: full months, partial months and partial coverage."""

    type: str
    before: list[float | None]
    after: list[float | None]
    tags: list[str]


class RevisionRow(TypedDict):
    reference: str
    title: str
    state: str
    effective: datetime.date | None
    author: str
    decided_by: str
    decision_note: str
    changes: list[ChangedTags]
    past_limit: list[str]
    lines: list[str]
    justified: list[str]
    correction: bool
    approval_caveat: str


class ActionRow(RecordRow):
    title: str
    owner: str
    priority: str
    due: datetime.date


class CorrectionRow(TypedDict):
    date: datetime.date
    by: str
    text: str


class ImprovementRow(TypedDict):
    date: datetime.date
    sif: str
    text: str
