from datetime import datetime

import pytest
from django.utils import timezone

from tests.followup.helpers import TODAY

STARTED = timezone.now()


@pytest.fixture
def go_to(monkeypatch):
    """Sets the day, which starts as the example plant's own. Its clock runs on."""
    real = timezone.now

    def move(day):
        shift = timezone.make_aware(datetime(day.year, day.month, day.day, 12)) - STARTED
        monkeypatch.setattr(timezone, "now", lambda: real() + shift)

    move(TODAY)
    return move
