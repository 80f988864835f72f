"""The statuses with which a maintenance system says that a row does not count."""

import re

# SAP lists its codes side by side. The words must open the status: “Can not close” is a live one.
DELETION_FLAG = re.compile(r"(?i)\b(dlfl|dlt|lövm)\b")
CANCELLED = re.compile(
    r"(?i:\b(canc|cncl)\b|^(can|cancel)$"
    r"|^(cancell?ed|deleted|void(ed)?|kansellert|annullert|slettet)\b)|^CAN( [-–(].*)?$",
    re.MULTILINE,
)
ARCHIVED = re.compile(r"(?i)\bmarc\b")
NOT_IN_SERVICE = re.compile(
    r"(?im)\binak\b|^(inactive|decommissioned|removed|scrapped|retired|obsolete|spare|planned"
    r"|demolished|dismantled|disposed|abandoned|mothballed|future|in (stock|storage)"
    r"|not (ready|installed|in (use|service))|out of (use|service)|fjernet|utgått)\b"
)
# Maximo's codes for an order that waits or is under way, and the usual words for that.
NOT_DONE = re.compile(
    r"(?im)^(wappr|wsch|wmatl|inprg|planned|scheduled|postponed|deferred|pending|in progress"
    r"|not (done|started|performed|tested)|planlagt|utsatt)\b"
)


def is_cancelled(status: str) -> bool:
    """SAP also sets its deletion flag on completed work, in order to archive it (MARC)."""
    flagged = DELETION_FLAG.search(status) and not ARCHIVED.search(status)
    return bool(flagged or CANCELLED.search(status))


def is_gone(status: str) -> bool:
    """For equipment and SIFs, which do not serve once they are archived either."""
    return any(words.search(status) for words in (DELETION_FLAG, CANCELLED, NOT_IN_SERVICE))
