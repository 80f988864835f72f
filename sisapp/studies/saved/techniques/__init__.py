from sisapp.studies.saved.techniques.chain import CHAIN
from sisapp.studies.saved.techniques.fmea import FMEA
from sisapp.studies.saved.techniques.function import FUNCTION
from sisapp.studies.saved.techniques.interval import INTERVAL
from sisapp.studies.saved.techniques.layers import LAYERS
from sisapp.studies.saved.techniques.lopa import LOPA
from sisapp.studies.saved.techniques.matrix import MATRIX
from sisapp.studies.saved.techniques.risk_graph import CALIBRATION, RISK_GRAPH
from sisapp.studies.saved.techniques.severity import SEVERITY

_ALL = LOPA, SEVERITY, RISK_GRAPH, CALIBRATION, MATRIX, LAYERS, FMEA, INTERVAL, CHAIN, FUNCTION
# By name, in the order of the Studies page.
TECHNIQUES = {technique.name: technique for technique in _ALL}
