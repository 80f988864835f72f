from sisapp.studies.saved.techniques.chain import CHAIN
from sisapp.studies.saved.techniques.fmea import FMEA
from sisapp.studies.saved.techniques.function import FUNCTION
from sisapp.studies.saved.techniques.interval import INTERVAL
from sisapp.studies.saved.techniques.lopa import LOPA
from sisapp.studies.saved.techniques.risk_graph import CALIBRATION, MATRIX, RISK_GRAPH

TECHNIQUES = {
    technique.name: technique
    for technique in (LOPA, RISK_GRAPH, MATRIX, CALIBRATION, FMEA, INTERVAL, CHAIN, FUNCTION)
}
TECHNIQUE_CHOICES = [(technique.name, technique.label) for technique in TECHNIQUES.values()]
