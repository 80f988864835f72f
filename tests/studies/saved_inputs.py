"""The check values of the saved studies, as inputs."""

from sisapp.studies.saved.techniques import TECHNIQUES

URL = "/api/v1/facilities/NORTH/studies/"
GRAPH = {"consequence": "CB", "occupancy": "FB", "avoidance": "PB", "demand_rate": "W2"}
ROWS = ["1 a none", "2 1 a", "3 2 1", "4 3 2", "b 4 3", "b b 4"]
STRICTER = {"rows": [dict(zip(["w3", "w2", "w1"], row.split(), strict=True)) for row in ROWS]}
INPUTS = {
    **{name: next(iter(k.examples()))[2] for name, k in TECHNIQUES.items() if list(k.examples())},
    "risk_graph": GRAPH,
    "calibration": STRICTER,
    "matrix": {"severity": "serious", "likelihood": "high", "layers": 2},
}


def study(kind, reference="S-1", sif=None, **inputs):
    row = {"reference": reference, "kind": kind, "title": "A study", "sif": sif}
    return row | {"inputs": INPUTS[kind] | inputs}
