"""The check values of the saved studies, as inputs."""

from django.utils.timezone import localdate

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.studies.saved.techniques import TECHNIQUES

URL = "/api/v1/facilities/NORTH/studies/"
GRAPH = {"consequence": "CB", "occupancy": "FB", "avoidance": "PB", "demand_rate": "W2"}
ROWS = ["1 a none", "2 1 a", "3 2 1", "4 3 2", "b 4 3", "b b 4"]
STRICTER = {"rows": [dict(zip(["w3", "w2", "w1"], row.split(), strict=True)) for row in ROWS]}
INPUTS = {
    **{name: next(iter(k.examples()))[2] for name, k in TECHNIQUES.items() if list(k.examples())},
    "risk_graph": GRAPH,
    "calibration": STRICTER,
    "severity": {
        "ratings": [
            {"rating": 1, "meaning": "Injury", "tolerable_per_year": 1e-3},
            {"rating": 7, "meaning": "Deaths", "tolerable_per_year": 1e-7},
        ]
    },
    "layers": {"first_sif": "F1", "second_sif": "F2", "demands_per_year": 0.1},
    "matrix": {"severity": "serious", "likelihood": "high", "layers": 2},
}


def study(kind, reference="S-1", sif=None, **inputs):
    row = {"reference": reference, "kind": kind, "title": "A study", "sif": sif}
    return row | {"inputs": INPUTS[kind] | inputs}


def add_two_sifs(facility, lambda_du=1e-6):
    """F1 and F2 share the sensor PT, and each has a valve. All are new, and tested yearly."""

    def save(resource, rows):
        resource.save(facility=facility, actor=COMMAND_LINE, rows=rows)

    def group(subsystem, tag):
        return {"subsystem": subsystem, "voting": "1oo1", "channels": [[tag]]}

    valve = TYPES.get(facility, "Shutdown valve")
    save(TYPES, [{"type": "Part", "group": str(valve.group), "lambda_du": lambda_du, "beta": 0.05}])
    tag = {"type": "Part", "installed": localdate(), "test_months": 12}
    save(TAGS, [tag | {"tag": name} for name in ("PT", "XV-1", "XV-2")])
    groups = {n: [group("sensor", "PT"), group("final", f"XV-{n}")] for n in (1, 2)}
    sif = {"name": "Trip", "sil_target": 1}
    save(SIFS, [sif | {"sif": f"F{n}", "groups": groups[n]} for n in groups])
