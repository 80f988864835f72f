from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import Any, ClassVar, Self, TypeVar

from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Upper
from django.urls import reverse
from django.utils import timezone

from sisapp.accounts.models import Role, Token, User
from sisapp.register.models import limits

T = TypeVar("T")


def fold(text: object) -> str:
    """Keys match whatever their letter case and spacing, and numbers whatever their padding.

    SAP writes 10004711 in a list and 000010004711 in an interface, and both are one notification.
    """
    if isinstance(text, float) and text.is_integer():
        text = int(text)
    key = " ".join(str(text).split()).casefold()
    return (key.lstrip("0") or "0") if key.isdigit() else key


def usual_intervals() -> list[float]:
    """A new facility's allowed intervals: sisapp's choice of months that suit a calendar."""
    return [1, 2, 3, 4, 6, 9, 12, 18, 24, 36, 48]


class Method(models.TextChoices):
    """Simulation is not offered for follow-up: its noise could turn met into missed and back."""

    PDS = "pds", "PDS formulas (guideline 070)"
    IEC61508 = "iec61508", "IEC 61508-6 formulas"
    EXACT = "exact", "Exact, time-dependent"
    MARKOV = "markov", "Multi-phase Markov"


class FacilityQuerySet(models.QuerySet["Facility"]):
    def open_to(self, user: Any, token: Token | None = None) -> Self:
        """The one gate for reading: outsiders are not told that a facility exists."""
        facilities = self.filter(code=token.facility) if token and token.facility else self
        return facilities if user.is_superuser else facilities.filter(memberships__user=user)


class Facility(models.Model):
    class Route(models.TextChoices):
        IEC61511 = "61511", "IEC 61511"
        ROUTE_1H = "1H", "IEC 61508 route 1H"
        ROUTE_2H = "2H", "IEC 61508 route 2H"

    class Rnnp(models.TextChoices):
        AUTO = "auto", "If a tag or its type has an RNNP category"
        YES = "yes", "Yes"
        NO = "no", "No"

    code = models.CharField(
        max_length=30,
        unique=True,
        validators=[RegexValidator(r"^[A-Za-z0-9_-]+$", "Use A to Z, digits, - and _ only.")],
        help_text="A short name for addresses, files and the API. It cannot be changed.",
    )
    name = models.CharField(max_length=100)
    description = models.CharField(max_length=300, blank=True)
    method = models.CharField(
        "calculation method",
        max_length=10,
        choices=Method,
        default=Method.PDS,
        help_text="For every SIF that does not choose its own.",
    )
    architecture_route = models.CharField(
        "fault tolerance by", max_length=5, choices=Route, default=Route.IEC61511
    )
    mission_years = models.FloatField(
        "mission time (years)",
        default=20,
        validators=limits.YEARS,
        help_text="How long a failure that no test reveals can stay hidden.",
    )
    interval_months = models.JSONField(
        "allowed intervals (months)",
        default=usual_intervals,
        help_text="Proposals are rounded down to one of these.",
    )
    keep_design_rate = models.BooleanField(
        "keep the design rate until experience is sufficient",
        default=False,
        help_text="The published rule. Left off, a worse rate than design counts at once.",
    )
    all_tests_recorded = models.BooleanField(
        "every proof test is recorded here",
        default=False,
        help_text="A test that is not on record here was not done.",
    )
    records_from = models.DateField(
        "records are complete from",
        null=True,
        blank=True,
        help_text="Earlier service time and failures do not count. Blank: from installation.",
    )
    records_to = models.DateField(
        "tests kept elsewhere are confirmed up to",
        null=True,
        blank=True,
        help_text="You confirm that, up to this day, those tests were done as planned and every "
        "failure was reported here.",
    )
    bypass_permits = models.BooleanField(
        "a bypass needs an approver's permit",
        default=False,
        help_text="A bypass without one is still recorded, and is flagged.",
    )
    self_approval = models.BooleanField("an approver may accept their own revision", default=False)
    locked = models.BooleanField(
        "lock the register",
        default=False,
        help_text="Whatever a calculation reads then changes only by an approved revision.",
    )
    rnnp = models.CharField(
        "report to RNNP",
        max_length=4,
        choices=Rnnp,
        default=Rnnp.AUTO,
        help_text="The yearly barrier test figures of Norway's petroleum industry.",
    )
    # The data version. It has nothing to do with a `Revision`, but the API has released this name.
    revision = models.PositiveBigIntegerField(
        "data version",
        default=0,
        editable=False,
        help_text="Rises with every change to the facility's data.",
    )
    changed_at = models.DateTimeField(default=timezone.now, editable=False)
    # The day of the first `DatedChange` that the register's rows have not been given yet.
    next_change = models.DateField(null=True, editable=False)

    objects = FacilityQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "facilities"
        constraints = [models.UniqueConstraint(Upper("code"), name="facility_code_any_case")]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("facility", args=[self.code])

    @property
    def behind(self) -> bool:
        """Whether an approved change's day has come, and the register does not show it yet."""
        return self.next_change is not None and self.next_change <= timezone.localdate()

    @property
    def uses_rnnp(self) -> bool:
        if self.rnnp != self.Rnnp.AUTO:
            return self.rnnp == self.Rnnp.YES
        return self.tag_set.exclude(rnnp_category="", type__rnnp_category="").exists()


class Membership(models.Model):
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="memberships")
    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint("facility", "user", name="one_role_each")]

    def __str__(self) -> str:
        return f"{self.user} in {self.facility}"


class Entry(models.Model):
    """Something in a facility that goes by its own key."""

    KEY: ClassVar[str]  # the field that holds the key
    RESOURCE: ClassVar[str]  # the name in addresses, files and the audit trail
    RENAMABLE: ClassVar[bool] = False  # It can be renamed, and deleted if nothing refers to it.

    facility = models.ForeignKey(Facility, models.PROTECT, db_index=False)
    folded_key = models.CharField(max_length=300, editable=False)
    updated_at = models.DateTimeField("last changed", default=timezone.now, editable=False)

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint("facility", "folded_key", name="%(class)s_key")]

    def __str__(self) -> str:
        return getattr(self, self.KEY)

    def get_absolute_url(self) -> str:
        return reverse(f"{self.RESOURCE}-detail", args=[self.facility.code, str(self)])

    @classmethod
    def key_now(cls, facility: Facility, name: str) -> str:
        """The folded key of the entry that has this name, or had it."""
        earlier = FormerKey.names(facility, cls) if cls.RENAMABLE else []
        return next((fold(now) for old, now in earlier if fold(old) == fold(name)), fold(name))

    @classmethod
    def lookup(cls, facility: Facility, keys: Collection[str]) -> dict[str, Self]:
        """The entries with these folded keys, by key. An earlier name finds an entry too."""
        return by_any_key(cls._default_manager.filter(facility=facility), facility, keys)


E = TypeVar("E", bound=Entry)


class FormerKey(models.Model):
    """An earlier name of a type, tag or SIF. The audit trail knows it by that up to `until`."""

    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    resource = models.CharField(max_length=30)
    entry_id = models.PositiveBigIntegerField()
    key = models.CharField(max_length=100)
    folded_key = models.CharField(max_length=300)
    until = models.DateTimeField()
    finds = models.BooleanField(default=True, help_text="False once the name is free for reuse.")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                *("facility", "resource", "folded_key"),
                condition=models.Q(finds=True),
                name="former_key_finds_one",
            )
        ]

    def __str__(self) -> str:
        return self.key

    @classmethod
    def of(cls, entry: Entry) -> models.QuerySet[Self]:
        own = cls.objects.filter(facility=entry.facility_id, resource=entry.RESOURCE)
        return own.filter(entry_id=entry.pk)

    @classmethod
    def names(cls, facility: Facility, model: type[Entry]) -> list[tuple[str, str]]:
        """Each earlier name that still finds an entry of the model, with that entry's name now."""
        now = model._default_manager.filter(pk=models.OuterRef("entry_id")).values(model.KEY)
        finding = cls.objects.filter(facility=facility, resource=model.RESOURCE, finds=True)
        return list(finding.values_list("key", models.Subquery(now)))


def by_any_key(
    entries: models.QuerySet[E], facility: Facility, keys: Iterable[str]
) -> dict[str, E]:
    """The entries by these folded keys, of which any may be an earlier name."""
    wanted, model = set(keys), entries.model
    held = find(entries, "folded_key", wanted)
    if model.RENAMABLE and (missing := wanted - held.keys()):
        names = ((fold(old), fold(now)) for old, now in FormerKey.names(facility, model))
        now_called = {old: now for old, now in names if old in missing}
        renamed = find(entries, "folded_key", set(now_called.values()) - held.keys()) | held
        held |= {old: renamed[now] for old, now in now_called.items() if now in renamed}
    return held


def in_parts(values: Iterable[T]) -> Iterator[list[T]]:
    """For a query's `__in`: lists that are well below SQLite's limit on parameters."""
    waiting = iter(values)
    while some := list(islice(waiting, 5000)):
        yield some


def find(rows: models.QuerySet[Any, T], field: str, keys: Collection[str]) -> dict[str, T]:
    """Like `in_bulk`, for a field that is unique only within a facility."""
    by_key: dict[str, T] = {}
    # Every stored key is printable, and PostgreSQL refuses a query that holds a null character.
    for some in in_parts(filter(str.isprintable, keys)):
        by_key |= {
            getattr(row, field): row for row in rows.filter(**{f"{field}__in": some}).order_by()
        }
    return by_key
