from collections.abc import Mapping
from typing import Any

from sisapp.core.forms import Form, NumberField
from sisapp.followup.indicators.definitions import INDICATORS


class TargetsForm(Form):
    """Shares are entered as percentages."""

    def __init__(self, data: Any, targets: Mapping[str, float]) -> None:
        super().__init__(data)
        for code, indicator in INDICATORS.items():
            target = targets.get(code)
            self.fields[code] = NumberField(
                label=f"{indicator.label}, {'at least (%)' if indicator.share else 'at most'}",
                help_text=indicator.meaning,
                required=False,
                min_value=0,
                max_value=100 if indicator.share else None,
                initial=target and target * (100 if indicator.share else 1),
            )

    def targets(self) -> dict[str, float | None]:
        return {
            code: value and value / (100 if INDICATORS[code].share else 1)
            for code, value in self.cleaned_data.items()
        }
