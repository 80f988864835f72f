"""The rules of docs/methods.md written a second time, slowly and plainly, without `calc`.

A plant is the rows of its files, by kind.
"""

import math
from datetime import timedelta
from itertools import combinations

from scipy.stats import chi2

LISTED = (1, 2, 3, 4, 6, 9, 12, 18, 24, 36, 48)
C = {(1, 2): 1, (1, 3): 0.5, (2, 3): 2, (1, 4): 0.3, (2, 4): 1.1, (3, 4): 2.8}
MISSION_HOURS = 20 * 8760


def days_in_service(plant, tag, end):
    def days(first, last):
        return set(range(first.toordinal(), min(last or end, end).toordinal()))

    outages = (days(o["date"], o["ended"]) for o in plant["outages"] if o["tag"] == tag["tag"])
    return days(tag["installed"], tag["removed"]).difference(*outages)


def experience(plant, kind, day):
    """Service hours and DU failures."""
    tags = [tag for tag in plant["tags"] if tag["type"] == kind["type"]]
    classes = [
        report["classification"] or ("DU" if hidden and dangerous else "")
        for report in plant["failures"]
        for hidden in [report["detection"] != "Continuous condition monitoring"]
        for dangerous in [report["failure_mode"] != "SPO"]
        if report["date"] <= day and report["tag"] in {tag["tag"] for tag in tags}
    ]
    return sum(24 * len(days_in_service(plant, tag, day)) for tag in tags), classes.count("DU")


def population(plant, kind, closings, day):
    design = kind["lambda_du"]
    b = design / ((kind["lambda_ce"] or 2 * design) - design) ** 2
    a, hours, failures = b * design, 0, 0
    ends = [end for end in closings if end <= day]
    for end in [*ends, day]:
        before, (hours, failures) = (hours, failures), experience(plant, kind, end)
        a, b = a + failures - before[1], b + hours - before[0]
        mean, (upper_70, upper_90) = a / b, chi2.ppf([0.7, 0.9], 2 * a) / (2 * b)
        a = max(1, (mean / (upper_90 - mean)) ** 2)
        b = a / mean
    sufficient = bool(ends) or design * hours > 1
    return {
        "service_hours": hours,
        "du_failures": failures,
        "sufficient": sufficient,
        "lambda_updated": mean,
        "lambda_in_use": mean if sufficient else max(mean, design),
        "lambda_70": upper_70,
    }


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
    done = [t["date"] for t in plant["tests"] if t["tag"] == tag["tag"] and t["date"] <= day]
    in_service = day.toordinal() in days_in_service(plant, tag, day + timedelta(1))
    due = max(done) + timedelta(hours=730 * months) if done and in_service else day
    return due.isoformat() if due < day else None
