from datetime import date, timedelta

import pytest

from calc.followup import EquipmentType, Failure, Interval, Plant, Settings, Sif, Tag

AS_OF = date(2025, 12, 31)


class Site:
    """A small invented plant to build on. Unless a test says so, its tags have no experience."""

    as_of = AS_OF

    def __init__(self):
        self.types, self.tags, self.failures, self.sifs = {}, {}, [], []
        self.settings = {}

    def population(self, name, rate, count=4, *, years=0, months=12, failures=0, **fields):
        self.types[name] = EquipmentType(name, rate, **fields)
        installed = AS_OF - timedelta(days=365 * years)
        for n in range(1, count + 1):
            self.tags[f"{name}{n}"] = Tag(f"{name}{n}", name, installed, Interval(months))
        self.failures += [Failure(f"{name}-{n}", f"{name}{n + 1}", AS_OF) for n in range(failures)]

    def change(self, name, **fields):
        self.tags[name] = self.tags[name]._replace(**fields)

    @staticmethod
    def group(voting, *channels, subsystem="final", **fields):
        members = [channel.split() if isinstance(channel, str) else channel for channel in channels]
        return {"subsystem": subsystem, "voting": voting, "channels": members, **fields}

    def sif(self, number, *groups, sil_target=2, **fields):
        groups = [self.group("1oo1", g) if isinstance(g, str) else g for g in groups]
        self.sifs.append(Sif.from_json(number, groups, sil_target, **fields))
        return self.sifs[-1]

    @property
    def plant(self):
        settings = Settings(**self.settings)
        return Plant(AS_OF, self.types, self.tags, self.failures, self.sifs, settings)


@pytest.fixture
def site():
    return Site()
