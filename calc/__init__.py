"""PFD, PFH and SIL of safety instrumented functions. No Django and no I/O."""

from calc.errors import StudyError, Unsupported
from calc.methods import METHODS, calculate, compare, figures_for_rates
from calc.model import Element, Node, Study, Vote
from calc.parsing import dump_study, parse_study
from calc.result import Result
from calc.sil import sil_of

__all__ = [
    "METHODS",
    "Element",
    "Node",
    "Result",
    "Study",
    "StudyError",
    "Unsupported",
    "Vote",
    "calculate",
    "compare",
    "dump_study",
    "figures_for_rates",
    "parse_study",
    "sil_of",
]
