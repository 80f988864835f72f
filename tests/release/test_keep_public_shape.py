from pathlib import Path

from tests.release.shape import broken, facts

PROMISE = Path(__file__).with_name("promise.txt")


def test_the_api_commands_routes_and_calc_keep_all_that_was_released(db, request):
    """Anything may be added. Nothing may go, change its type or become required."""
    promised, present = set(PROMISE.read_text(encoding="utf-8").splitlines()), facts()
    if request.config.getoption("--promise"):
        promised |= present
        PROMISE.write_text("".join(f"{fact}\n" for fact in sorted(promised)), encoding="utf-8")
    assert {fact.split()[0] for fact in promised} == {"api", "command", "python", "route", "shape"}
    assert broken(promised, present) == []


def test_requiring_less_keeps_the_promise_and_requiring_anything_new_breaks_it():
    promised = {"shape T needs (a, b)"}
    assert broken(promised, {"shape T needs (a)"}) == []
    for present in ("shape T needs (a, b, c)", "shape T needs (c)", "shape U needs (a)"):
        assert broken(promised, {present}) == [*promised]
