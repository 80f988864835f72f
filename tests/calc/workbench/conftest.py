from tests.calc.followup.conftest import site

__all__ = ["site"]
