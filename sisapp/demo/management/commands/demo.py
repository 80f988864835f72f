from typing import Any

from sisapp.core.commands import DatabaseCommand
from sisapp.demo import load_demo


class Command(DatabaseCommand):
    help = "Add the invented demo platform, two small invented plants, and the example plant."

    def handle(self, *args: Any, **options: Any) -> None:
        load_demo()
        self.stdout.write("The facilities DEMO, EXAMPLE, GASPLANT and TERMINAL are ready.")
