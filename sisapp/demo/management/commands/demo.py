from typing import Any

from sisapp.core.commands import DatabaseCommand
from sisapp.demo import load_demo


class Command(DatabaseCommand):
    help = "Add the invented demo platform (DEMO) and the example plant (EXAMPLE)."

    def handle(self, *args: Any, **options: Any) -> None:
        load_demo()
        self.stdout.write("The facilities DEMO and EXAMPLE are there.")
