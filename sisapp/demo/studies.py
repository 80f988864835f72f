"""The demo platform's invented studies."""

from itertools import islice

from sisapp.demo.site import ENGINEER, Site
from sisapp.studies.saved.services import STUDIES, apply_study
from sisapp.studies.saved.techniques import TECHNIQUES


def add(site: Site) -> None:
    """A saved study from each example, a risk graph that sets a target, and two layers."""
    rows = [
        {"reference": f"STUDY-{number}", "kind": name, "title": title, "inputs": inputs}
        for number, name in enumerate(("lopa", "fmea", "interval", "chain", "function"), 2)
        for _, title, inputs in islice(TECHNIQUES[name].examples(), 1)
    ]
    graph = {
        "reference": "STUDY-1",
        "kind": "risk_graph",
        "title": "Liquid carry-over from the inlet separator",
        "sif": "PSD-02",
        "inputs": {"consequence": "CB", "occupancy": "FB", "avoidance": "PB", "demand_rate": "W2"},
    }
    layers = {
        "reference": "STUDY-7",
        "kind": "layers",
        "title": "Overpressure of the gas export line (invented)",
        "inputs": {"first_sif": "PSD-16", "second_sif": "HIPPS-01", "demands_per_year": 0.1},
    }
    site.save(STUDIES, ENGINEER, graph, *rows, layers)
    apply_study(facility=site.facility, actor=ENGINEER, reference="STUDY-1")
