"""A study as a fault tree in the Open-PSA Model Exchange Format, with the assumptions of `exact`.

An element is an OR of the ways in which it can be down, so that its chance of working is the
product in `exact`. The format's own `periodic-test` describes the hidden failures wherever tests
come at one fixed interval. Elsewhere, the hours since the last test are written as a formula.
"""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from xml.etree.ElementTree import Element as Xml
from xml.etree.ElementTree import indent, tostring

from calc.engine.analysis import Analysis
from calc.engine.errors import Unsupported
from calc.engine.events import events_of
from calc.engine.methods import calculate
from calc.engine.model import Element, Node, Study, names_in
from calc.engine.terms import geometric_mean

# A tool averages the PFD from its values at equal steps in time. Its error is about the step's
# share of the shortest test interval, so this many steps keep it near 0.1 %.
STEPS_IN_AN_INTERVAL = 1000
NOT_CARRIED = (
    "The tree has no target, PFH, spurious trips, architecture, systematic capability or response "
    "time. It does not show bypasses, failures that await repair, or how certain the rates are."
)


def to_open_psa(study: Study, title: str) -> str:
    """The XML document. Raises `Unsupported` for wear and for tests on given dates."""
    result = calculate(study, "exact")
    elements = [study.elements[name] for name in study.uses]
    for name, element in zip(study.uses, elements, strict=True):
        if element.tests_at_hours:
            reason = "tests on given dates cannot be exported; give a fixed interval"
            raise Unsupported(f"elements.{name}.tests_at_hours", reason)
    hours = Analysis(study).hours
    shortest = min(hours, *(e.partial_test_hours or e.test_hours for e in elements))
    facts = {
        "pfd-avg-by-sisapp": repr(result.pfd_avg),
        "mission-hours": repr(hours),
        "check-with": f"scram --probability true --sil true --mission-time {hours:.10g} "
        f"--time-step {shortest / STEPS_IN_AN_INTERVAL:.6g} FILE",
        "not-carried": NOT_CARRIED,
        **{f"warning-{number}": text for number, text in enumerate(result.warnings, 1)},
    }
    attributes = [_xml("attribute", name=name, value=value) for name, value in facts.items()]
    tree = _Tree(study)
    subsystems = [
        tree.gate(name, 1, [tree.branch(node, f"subsystems.{name}", frozenset())])
        for name, node in study.subsystems.items()
    ]
    tree.gate("The function fails", 1, subsystems)
    document = _xml(
        "opsa-mef",
        _xml(
            "define-fault-tree",
            _label(title),
            _xml("attributes", *attributes),
            *reversed(tree.gates),
            name="Function",
        ),
        _xml("model-data", *tree.data),
    )
    indent(document)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(document, encoding="unicode")}\n'


def _xml(tag: str, *children: Xml | float, **attributes: str) -> Xml:
    node = Xml(tag, attributes)
    node.extend(
        child if isinstance(child, Xml) else Xml("float", value=repr(float(child)))
        for child in children
    )
    return node


def _label(text: str) -> Xml:
    label = Xml("label")
    label.text = "".join(filter(str.isprintable, text)).strip() or "Unnamed"
    return label


def _of_all(operation: str, terms: Sequence[Xml]) -> Xml:
    """The format's operations need two terms or more."""
    return terms[0] if len(terms) == 1 else _xml(operation, *terms)


def _is_multiple(hours: float, interval: float) -> bool:
    return math.isclose(hours / interval, round(hours / interval), abs_tol=1e-9)


class _Tree:
    """Collects definitions. Each method defines something once, and returns a reference to it."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.gates: list[Xml] = []
        self.data: list[Xml] = []
        self._numbers = count(1)
        self._clocks: dict[tuple[str, bool], Xml] = {}
        events = events_of(study)
        scales = list(zip(events.names, events.du_scales, events.dd_scales, strict=True))
        own, common = scales[: len(study.uses)], scales[len(study.uses) :]
        self.elements = {name: self._event(name, [[name]], du, dd) for name, du, dd in own}
        self.causes = {}
        for place, du, dd in common:
            channels = [list(dict.fromkeys(names_in(member))) for member in study.votes[place].of]
            label = f"Common cause of {', '.join(channel[0] for channel in channels)}"
            self.causes[place] = self._event(label, channels, du, dd)

    def _define(self, what: str, label: str, body: Xml) -> Xml:
        """The format allows few signs in a name, so the label holds the real one."""
        words = re.findall("[A-Za-z0-9]+", label)
        name = "_".join([f"{what[0].upper()}{next(self._numbers)}", *words])[:80]
        definition = _xml(f"define-{what}", _label(label), body, name=name)
        (self.gates if what == "gate" else self.data).append(definition)
        return _xml(what, name=name)

    def gate(self, label: str, fails_at: int, inputs: Sequence[Xml]) -> Xml:
        # A gate may not list one input twice, so a repeated one passes through a gate of its own.
        distinct = [
            self._define("gate", "The same again", one) if one in inputs[:index] else one
            for index, one in enumerate(inputs)
        ]
        if 1 < fails_at < len(inputs):
            return self._define("gate", label, _xml("atleast", *distinct, min=str(fails_at)))
        return self._define("gate", label, _of_all("or" if fails_at == 1 else "and", distinct))

    def _any(self, label: str, inputs: Sequence[Xml]) -> Xml:
        return inputs[0] if len(inputs) == 1 else self.gate(label, 1, inputs)

    def branch(self, node: Node, place: str, inside: frozenset[str]) -> Xml:
        """`inside` has the places of the votes around this node."""
        if isinstance(node, str):
            # A common cause also fails its elements where they serve outside its vote.
            elsewhere = [
                cause
                for vote, cause in self.causes.items()
                if vote not in inside and node in names_in(self.study.votes[vote])
            ]
            return self._any(f"{node} or its common causes", [self.elements[node], *elsewhere])
        members = [
            self.branch(member, f"{place}.of[{index}]", inside | {place})
            for index, member in enumerate(node.of)
        ]
        if not node.redundant:
            return self._any("In series", members)
        vote = self.gate(f"{node.voting} vote", node.fails_at, members)
        if place not in self.causes:
            return vote
        return self.gate(f"{node.voting} vote or its common cause", 1, [vote, self.causes[place]])

    def _event(self, label: str, names: list[list[str]], du_scale: float, dd_scale: float) -> Xml:
        """An element (one channel of one element) or a common cause. Scales are as in `Events`."""
        channels = [[self.study.elements[name] for name in channel] for channel in names]
        rate = du_scale * geometric_mean([sum(e.lambda_du for e in c) for c in channels])
        ways = list(self._hidden(names, rate)) if rate else []
        detected = geometric_mean([sum(e.lambda_dd * e.mttr_hours for e in c) for c in channels])
        if odds := dd_scale * detected:
            ways.append(("detected and under repair", _xml("div", odds, 1 + odds)))
        if not ways:
            ways.append(("never down", Xml("float", value="0")))
        events = [self._define("basic-event", f"{label}: {way}", chance) for way, chance in ways]
        return self._any(label, events)

    def _hidden(self, names: list[list[str]], rate: float) -> Iterator[tuple[str, Xml]]:
        """The ways in which DU failures at this rate keep the event down, with their chances."""
        members = [self.study.elements[name] for channel in names for name in channel]
        if len(set(map(_testing, members))) > 1:
            hours = self._mean_hours_down(names)
            yield "hidden until a channel is tested", _xml("exponential", rate, hours)
            return
        name, element = names[0][0], members[0]
        partial, full = element.partial_coverage, element.test_coverage
        if partial:
            yield "hidden until any test", self._until_tested(name, rate * partial, True)
        if share := full - partial:
            yield "hidden until the full test", self._until_tested(name, rate * share, False)
        if full < 1:
            yield "found by no test", _xml("exponential", rate * (1 - full), self._time())
        if element.mrt_hours:
            yield "found and under repair", _xml("exponential", rate, element.mrt_hours)

    def _mean_hours_down(self, names: list[list[str]]) -> Xml:
        """For a common cause whose elements are not tested alike. The rule is `events.layers`."""
        elements = self.study.elements
        everyone = [elements[name] for channel in names for name in channel]
        depths = sorted(
            {0.0, 1.0}.union(*((e.partial_coverage, e.test_coverage) for e in everyone))
        )
        layers = []
        for shallow, deep in pairwise(depths):
            whole = [_of_all("max", [self._since(n, deep) for n in channel]) for channel in names]
            label = "Hours since a whole channel was tested"
            layers.append(
                (deep - shallow, deep, self._define("parameter", label, _of_all("min", whole)))
            )
        roots = []
        for channel in names:
            total = sum(elements[name].lambda_du for name in channel)
            terms = []
            for name in channel:
                hidden = [
                    _xml("mul", share, _xml("min", self._since(name, deep), any_channel))
                    for share, deep, any_channel in layers
                ]
                down = _xml("add", *hidden, elements[name].mrt_hours)
                terms.append(_xml("mul", elements[name].lambda_du / total, down))
            roots.append(_xml("pow", _of_all("add", terms), 1 / len(names)))
        return _of_all("mul", roots)

    def _time(self, ahead_hours: float = 0.0) -> Xml:
        now = Xml("system-mission-time")
        return _xml("add", now, ahead_hours) if ahead_hours else now

    def _first_test(self, element: Element) -> tuple[float, Xml]:
        """The hour of the first full test, and the time to count from.

        The format starts with everything new. For a long-run mean, a staggered element's time runs
        one interval ahead, as if its tests had always gone on.
        """
        first = element.first_test_hours or 0.0
        if self.study.mission_hours is not None:
            return first, self._time()
        first %= element.test_hours
        return first, self._time(element.test_hours if first else 0.0)

    def _until_tested(self, name: str, rate: float, any_test: bool) -> Xml:
        element = self.study.elements[name]
        first, time = self._first_test(element)
        if not any_test:
            return _xml(
                "periodic-test", rate, element.test_hours, first or element.test_hours, time
            )
        interval = element.partial_test_hours or element.test_hours
        if _is_multiple(element.test_hours, interval) and _is_multiple(first, interval):
            return _xml("periodic-test", rate, interval, interval, time)
        return _xml("exponential", rate, self._clock(name, True))

    def _since(self, name: str, depth: float) -> Xml:
        """The hours since the last test whose coverage reaches this depth."""
        element = self.study.elements[name]
        if depth > element.test_coverage:
            return self._time()
        return self._clock(name, depth <= element.partial_coverage)

    def _clock(self, name: str, any_test: bool) -> Xml:
        """The hours since an element's last full test, or its last test of any kind."""
        if (name, any_test) not in self._clocks:
            element = self.study.elements[name]
            if any_test:  # Partial tests restart from each full test.
                interval = element.partial_test_hours or element.test_hours
                hours = _remainder(self._clock(name, False), interval)
            else:
                first, time = self._first_test(element)
                hours = _remainder(_xml("sub", time, first), element.test_hours)
                hours = _xml("ite", _xml("lt", time, first), time, hours) if first else hours
            label = f"{name}: hours since {'any' if any_test else 'the full'} test"
            self._clocks[name, any_test] = self._define("parameter", label, hours)
        return self._clocks[name, any_test]


def _testing(element: Element) -> tuple[float | None, ...]:
    """Equal for elements whose failures stay down equally long."""
    return (
        element.test_hours,
        element.test_coverage,
        element.first_test_hours or 0.0,
        element.partial_test_hours,
        element.partial_coverage,
        element.mrt_hours,
    )


def _remainder(hours: Xml, interval: float) -> Xml:
    """The format's `mod` takes whole numbers only. `max` shows a tool that this is not negative."""
    passed = _xml("mul", interval, _xml("floor", _xml("div", hours, interval)))
    return _xml("max", 0.0, _xml("sub", hours, passed))
