from sisapp.studies.saved.kinds.chain import CHAIN
from sisapp.studies.saved.kinds.fmea import FMEA
from sisapp.studies.saved.kinds.function import FUNCTION
from sisapp.studies.saved.kinds.interval import INTERVAL
from sisapp.studies.saved.kinds.lopa import LOPA
from sisapp.studies.saved.kinds.risk_graph import CALIBRATION, MATRIX, RISK_GRAPH

STUDY_KINDS = {
    kind.name: kind
    for kind in (LOPA, RISK_GRAPH, MATRIX, CALIBRATION, FMEA, INTERVAL, CHAIN, FUNCTION)
}
