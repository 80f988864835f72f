"""PFD, PFH and SIL of safety instrumented functions. No Django and no I/O.

The names below are the public interface. The modules behind them may change.
"""

from calc.engine.analysis import Analysis
from calc.engine.chain import Chain, solve_chain
from calc.engine.errors import StudyError, Unsupported
from calc.engine.layers import both_layers
from calc.engine.methods import METHODS, calculate, compare
from calc.engine.model import Element, Node, Study, Vote
from calc.engine.parsing import dump_study, parse_study
from calc.engine.result import Result
from calc.engine.sil import sil_of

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
