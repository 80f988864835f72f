"""How a vote scales its β.

A common cause fails an MooN vote at the rate C·β·λ. β is the share of a channel's failures that
also strike a second channel, λ is a channel's failure rate, and C depends on M and N alone: it is
1 for 1oo2, and falls as more channels must fail together.
"""

from calc.engine.errors import StudyError
from calc.engine.model import Vote

# C by (M, N), from the PDS method (SINTEF), which Offshore Norge guideline 070 uses. The figures
# come from secondary sources, and are not verified against the handbook.
PDS_FACTORS = {
    (1, 2): 1.0, (1, 3): 0.5, (1, 4): 0.3, (1, 5): 0.2, (1, 6): 0.15,
    (2, 3): 2.0, (2, 4): 1.1, (2, 5): 0.8, (2, 6): 0.6,
    (3, 4): 2.8, (3, 5): 1.6, (3, 6): 1.2,
    (4, 5): 3.6, (4, 6): 1.9,
    (5, 6): 4.5,
}  # fmt: skip
# C by (M, N), from IEC 61508-6 Annex D; not verified against the standard.
ANNEX_D_FACTORS = {
    (1, 2): 1.0, (1, 3): 0.5, (1, 4): 0.3, (1, 5): 0.2,
    (2, 3): 1.5, (2, 4): 0.6, (2, 5): 0.4,
    (3, 4): 1.75, (3, 5): 0.8,
    (4, 5): 2.0,
}  # fmt: skip


def c_factor(vote: Vote, place: str, table: dict[tuple[int, int], float] = PDS_FACTORS) -> float:
    """C of a redundant vote: its own, or the table's. Without β it has no effect."""
    if vote.c_factor is not None:
        return vote.c_factor
    factor = table.get((vote.needs or 0, len(vote.of)))
    if factor is None and (vote.beta or vote.beta_d):
        raise StudyError(
            f"{place}.c_factor",
            f"is needed: the table of common cause factors C does not reach {vote.voting}",
        )
    return factor or 1.0
