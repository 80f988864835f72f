"""What every story of the demo platform needs: its people, its facility and its days."""

from datetime import date, timedelta
from typing import Any, NamedTuple

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.demo.platform import Platform
from sisapp.register.models import Facility
from sisapp.register.resources import Resource, Row

ENGINEER = Actor("demo engineer", "command", Role.APPROVER)
MANAGER = Actor("demo manager", "command", Role.APPROVER)
TECHNICIAN = Actor("demo technician", "command", Role.REPORTER)


class Site(NamedTuple):
    facility: Facility
    platform: Platform
    today: date

    def day(self, days_from_today: int) -> date:
        return self.today + timedelta(days_from_today)

    def save(self, resource: Resource[Any], actor: Actor, *rows: Row) -> None:
        resource.save(facility=self.facility, actor=actor, rows=rows)
