"""PFD, PFH and SIL of safety instrumented functions. No Django and no I/O.

The names below are the public interface. The modules behind them may change.
"""

from calc.analysis import Analysis, both_layers
from calc.chain import Chain, solve_chain
from calc.errors import StudyError, Unsupported
from calc.methods import METHODS, calculate, compare
from calc.model import Element, Node, Study, Vote
from calc.parsing import dump_study, parse_study
from calc.result import Result
from calc.sil import sil_of

__all__ = [
    "METHODS",
    "Analysis",
    "Chain",
    "Element",
    "Node",
    "Result",
    "Study",
    "StudyError",
    "Unsupported",
    "Vote",
    "both_layers",
    "calculate",
    "compare",
    "dump_study",
    "parse_study",
    "sil_of",
    "solve_chain",
]
