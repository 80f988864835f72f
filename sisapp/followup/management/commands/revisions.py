import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.http import Http404

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand, iso_date
from sisapp.core.errors import Refused
from sisapp.followup.models import Revision
from sisapp.followup.revisions import api, services
from sisapp.followup.revisions.shapes import differences
from sisapp.register.inputs import by_key
from sisapp.register.models import Facility
from sisapp.register.services.facilities import facility_named


class Command(DatabaseCommand):
    help = "List a facility's revisions, or raise, show or decide one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--facility", required=True, metavar="CODE")
        step = parser.add_mutually_exclusive_group()
        step.add_argument("--raise", metavar="FILE", help="JSON, as POST revisions/ takes it.")
        for verb in ("show", *services.DECISIONS):
            step.add_argument(f"--{verb}", metavar="REFERENCE")
        parser.add_argument("--note", default="", help="The reason for a decision.")
        parser.add_argument("--effective", type=iso_date, metavar="DATE", help="With --approve.")
        parser.add_argument("--seen", default="", metavar="ID", help="The effect that you read.")
        parser.add_argument("--json", action="store_true", help="Print JSON.")

    def handle(self, *args: Any, **options: Any) -> None:
        facility = facility_named(options["facility"])
        if (options["effective"] or options["seen"]) and not options["approve"]:
            raise Refused("--effective and --seen can be used only with --approve.")
        verb = next((v for v in ("raise", "show", *services.DECISIONS) if options[v]), None)
        if verb is None:
            revisions = services.revisions_of(facility)
            data = api.RevisionSummarySerializer(revisions, many=True).data
            lines = [_heading(revision) for revision in revisions] or ["There are no revisions."]
        else:
            revision = (_raised if verb == "raise" else _named)(facility, options[verb])
            if decide := services.DECISIONS.get(verb):
                names = ("note", "effective", "seen") if verb == "approve" else ("note",)
                decide(revision=revision, actor=COMMAND_LINE, **{n: options[n] for n in names})
            data = api.RevisionSerializer(services.checked_again(revision)).data
            lines = _described(revision)
        self.stdout.write(json.dumps(data, indent=1) if options["json"] else "\n".join(lines))


def _named(facility: Facility, reference: str) -> Revision:
    try:
        return by_key(facility.interval_revisions.all(), reference)
    except Http404:
        raise Refused(f"{facility} has no revision “{reference}”.") from None


def _raised(facility: Facility, path: str) -> Revision:
    try:
        body = api.NewRevisionSerializer(data=json.loads(Path(path).read_bytes()))
    except ValueError as error:
        raise Refused(f"{path} is not JSON: {error}") from None
    if not body.is_valid():
        raise Refused(f"{path}: {json.dumps(body.errors, ensure_ascii=False)}")
    return services.raise_revision(facility=facility, actor=COMMAND_LINE, **body.validated_data)


def _heading(revision: Revision) -> str:
    return f"{revision} ({revision.badge[1].lower()}): {revision.title}"


def _described(revision: Revision) -> list[str]:
    effect = revision.latest_effect
    lines = [
        _heading(revision),
        f"Raised by {revision.author}: {revision.reason}",
        "It is a correction, so earlier days change too." if revision.correction else "",
        f"It holds from {revision.effective}." if revision.effective else "",
        revision.approval_caveat,
        *effect.lines,
        *(f"{row.sif}: {row.outcome}." for row in effect.sifs),
        *(f"With this revision, {finding}." for finding in effect.to_justify),
        *map(str, effect.cautions),
        *(f"Without a revision, by {edit.actor}: {edit}." for edit in effect.corrections),
        *(f"Since it was raised: {line}" for line in differences(revision.first_effect, effect)),
        *(f"It cannot be approved: {problem}" for problem in effect.problems),
        f"The id of this effect is {effect.id}.",
    ]
    return list(filter(None, lines))
