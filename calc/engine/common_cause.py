"""How a vote scales its β."""

from calc.engine.errors import StudyError
from calc.engine.model import Vote

# By (M, N).
PDS_FACTORS = {
    (1, 2): 1.0, (1, 3): 0.5, (1, 4): 0.3, (1, 5): 0.2, (1, 6): 0.15,
    (2, 3): 2.0, (2, 4): 1.1, (2, 5): 0.8, (2, 6): 0.6,
    (3, 4): 2.8, (3, 5): 1.6, (3, 6): 1.2,
    (4, 5): 3.6, (4, 6): 1.9,
    (5, 6): 4.5,
}  # fmt: skip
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
