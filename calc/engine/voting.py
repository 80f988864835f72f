"""MooN: the one place that reads and writes a voting."""

import re
from typing import NamedTuple

from calc.engine.errors import StudyError, shown

VOTING_PATTERN = "^([0-9]{1,3})oo([0-9]{1,3})$"


class Voting(NamedTuple):
    """A vote works while `needs` (M) of its `size` (N) channels work."""

    needs: int
    size: int

    @classmethod
    def parse(cls, text: object) -> "Voting":
        """Read text such as 2oo3. The caller checks that M and N fit its channels."""
        if not (match := re.fullmatch(VOTING_PATTERN, str(text).lower())):
            raise StudyError("voting", f"must be like 2oo3, not {shown(text)}")
        return cls(int(match[1]), int(match[2]))

    def __str__(self) -> str:
        return f"{self.needs}oo{self.size}"

    @property
    def redundant(self) -> bool:
        return self.needs < self.size
