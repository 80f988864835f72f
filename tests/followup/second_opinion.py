"""The rules of docs/methods.md written a second time, slowly and plainly, without `calc`.

A plant is the rows of its files, by resource, and its settings.
"""

import math
from datetime import date, timedelta
from itertools import combinations, pairwise

from scipy.stats import chi2, poisson

LISTED = (1, 2, 3, 4, 6, 9, 12, 18, 24, 36, 48)
C = {(1, 2): 1, (1, 3): 0.5, (2, 3): 2, (1, 4): 0.3, (2, 4): 1.1, (3, 4): 2.8}
MISSION_HOURS = 20 * 8760


def days_in_service(plant, tag, end):
    def days(first, last):
        return set(range(first.toordinal(), min(last or end, end).toordinal()))

    outages = (days(o["date"], o["ended"]) for o in plant["outages"] if o["tag"] == tag["tag"])
    return days(tag["installed"], tag["removed"]).difference(*outages)


def failure_days(plant, tag, day):
    """Of its DU failures."""
    return [
        report["date"]
        for report in plant["failures"]
        for hidden in [report["detection"] != "Continuous condition monitoring"]
        for dangerous in [report["failure_mode"] != "SPO"]
        if (report["classification"] or ("DU" if hidden and dangerous else "")) == "DU"
        and report["tag"] == tag["tag"]
        and plant["settings"].get("records_from", date.min) <= report["date"] <= day
    ]


def tests_done(plant, tag, day):
    tested = (t for t in plant["tests"] if t["tag"] in (tag["tag"], tag["parent"]))
    last = min(day, tag["removed"] or day)
    return sorted({test["date"] for test in tested if test["date"] <= last})


def examined_until(plant, tag, day, months):
    settings, seen = plant["settings"], tests_done(plant, tag, day)
    if not seen and not settings.get("all_tests_recorded"):
        trusted = min(day, settings.get("records_to", day))
        if 24 * len(days_in_service(plant, tag, trusted)) >= 730 * months(tag, trusted):
            seen = [trusted]
    return max([*seen, *failure_days(plant, tag, day)], default=tag["installed"])


def experience(plant, kind, day, months):
    """Examined hours, DU failures and service hours. `months` gives a tag's interval on a day."""

    def hours(tag, end):
        first = plant["settings"].get("records_from", date.min).toordinal()
        return 24 * sum(served >= first for served in days_in_service(plant, tag, end))

    tags = [tag for tag in plant["tags"] if tag["type"] == kind["type"]]
    return (
        sum(t["test_coverage"] * hours(t, examined_until(plant, t, day, months)) for t in tags),
        sum(len(failure_days(plant, tag, day)) for tag in tags),
        sum(hours(tag, day) for tag in tags),
    )


def first_prior(kind, hours, failures):
    design = kind["lambda_du"]
    weights = [1 / design, design / ((kind["lambda_ce"] or 2 * design) - design) ** 2]
    if poisson.sf(failures - 1, design * hours) < 0.05:
        weights.append(min(1 / design, max(hours, 1e6)))
    b = max(weights, key=lambda b: round((design * b + failures) / (b + hours) / design, 11))
    return design * b, b


def population(plant, kind, closings, day, months):
    design, ends = kind["lambda_du"], [*(end for end in closings if end <= day), day]
    a, b = first_prior(kind, *experience(plant, kind, ends[0], months)[:2])
    hours = failures = 0
    for end in ends:
        before, (hours, failures, service) = (hours, failures), experience(plant, kind, end, months)
        hours = max(hours, before[0])
        a, b = a + failures - before[1], b + hours - before[0]
        mean, (upper_70, upper_90) = a / b, chi2.ppf([0.7, 0.9], 2 * a) / (2 * b)
        a = max(1, (mean / (upper_90 - mean)) ** 2)
        b = a / mean
    sufficient = design * hours > 1
    return {
        "service_hours": service,
        "examined_hours": hours,
        "du_failures": failures,
        "sufficient": sufficient,
        "lambda_updated": mean,
        "lambda_in_use": mean if sufficient else max(mean, design),
        "lambda_70": upper_70,
    }


def counted_tests(plant, tag, day):
    installed = [tag["installed"]] * plant["settings"].get("all_tests_recorded", False)
    return sorted({*installed, *tests_done(plant, tag, day)})


def months_kept(plant, tag, months, day, revised_on):
    """The interval that the current view uses."""

    def gap(start, end):
        lifelong = tag | {"installed": start}
        return len(days_in_service(plant, lifelong, end)) * 24 / 730

    done = counted_tests(plant, tag, day)[-4:]
    gaps = [gap(start, end) for start, end in pairwise(done) if start >= revised_on]
    gaps += [wait for last in done[-1:] if (wait := gap(last, day)) > months]
    kept = sum(t * t for t in gaps) / (sum(gaps) or 1)
    return kept if kept > 1.1 * months else months


def proposal(kind, found, design_months, in_force):
    rate = max(found["lambda_70"], found["lambda_updated"])
    limit = kind["lambda_du"] * design_months / rate
    months = max((m for m in LISTED if m <= min(limit, 2 * in_force)), default=1)
    if found["sufficient"]:
        return months
    worse = found["lambda_updated"] > kind["lambda_du"] * (1 + 1e-9)
    return min(months, in_force) if worse else in_force


def effective_hours(tag, months):
    partial = tag["partial_test_coverage"] or 0
    return (
        partial * 730 * min(tag["partial_test_months"] or 0, months)
        + (tag["test_coverage"] - partial) * 730 * months
        + (1 - tag["test_coverage"]) * MISSION_HOURS
    )


def group_pfd(method, needs, beta, channels):
    """Each channel is a list of (λ, τe)."""
    rates = [sum(rate for rate, _ in channel) for channel in channels]
    pfds = [sum(rate * hours / 2 for rate, hours in channel) for channel in channels]
    n, k = len(channels), len(channels) - needs + 1
    if k == 1:
        return sum(pfds)
    if method == "iec61508":
        worst = max(pfds)
        ways = math.factorial(n) / math.factorial(needs - 1) / math.factorial(k + 1)
        return ways * ((1 - beta) * 2 * worst) ** k + beta * worst
    hidden = sum(pfd / rate for pfd, rate in zip(pfds, rates, strict=True)) / n
    common = C[needs, n] * beta * math.prod(rates) ** (1 / n) * hidden
    return common + 2**k / (k + 1) * sum(map(math.prod, combinations(pfds, k)))


def overdue_since(plant, tag, months, day):
    done = counted_tests(plant, tag, day)
    in_service = day.toordinal() in days_in_service(plant, tag, day + timedelta(1))
    due = max(done) + timedelta(hours=730 * months) if done and in_service else day
    return due.isoformat() if due < day else None
