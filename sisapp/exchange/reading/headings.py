"""Which heading means which column: our names, and those of SAP, Maximo and Norwegian sheets."""

import difflib
from collections import Counter
from collections.abc import Sequence

from .base import Cell, Column, Options, fold, missing, shown

# Best first: where a file has several of a column's headings, the earliest here is read.
KNOWN = {
    "reference": "Ref | Referanse | Notification | Notifictn | Notificatn | Notifctn | Notif."
    " | Notification no. | Notification number | QMNUM | Notifikasjon | Notifikasjonsnummer"
    " | Melding | Meldingsnummer | WONUM | Work order | Work order number | WO | Order | AUFNR"
    " | Arbeidsordre | Arbeidsordrenummer | AO | AO nr | Ordre | TICKETID",
    "tag": "Tag no. | Tag number | Tag name | Tag nr | Tagnummer | Functional Loc."
    " | Functional location | Funct. location | Func. Loc. | FunctLocation | FLOC | TPLNR"
    " | Funksjonsplassering | Funksjonell lokasjon | Teknisk plass | LOCATION",
    "external_id": "Equipment | Equipment no. | Equipment number | EQUNR | ASSETNUM | Asset"
    " | Asset number | Utstyrsnummer | Utstyr",
    "date": "Failure date | Test date | Demand date | Feildato | Testdato | Dato | Malfunct. start"
    " | Malfunction start | Malf. start | Start of malfunction | AUSVN | FAILDATE | Failed date"
    " | Notif.date | Notification date | QMDAT | Meldingsdato | REPORTDATE | Reported date"
    " | Created on | ERDAT",
    "failure_mode": "Mode | Failure mode code | Feilmodus | Feilmode | Sviktmodus | Damage code"
    " | Damage | FECOD | Skadekode | PROBLEMCODE | Problem | Prob. code text | Damage code text"
    " | Failure code | Feilkode",
    "detection": "Detection method | Method of detection | Detected by | Observasjonsmetode"
    " | Deteksjonsmetode | Oppdagelsesmetode",
    "classification": "Failure classification | Class | Failure class | Feilklassifisering"
    " | Klassifisering | Feilklasse",
    "description": "Beskrivelse | Short text | QMTXT | Korttekst | Summary | Feilbeskrivelse"
    " | Service",
    "status": "System status | Sys. status | SysStatus | STTXT | User status | Brukerstatus",
    "result": "Test result | Outcome | Pass/fail | Resultat | Testresultat",
    "kind": "Test kind | Test type | Demand type | Testtype | Type",
    "response_seconds": "Response time (s) | Response (s) | Closing time (s) | Stroke time (s)"
    " | Responstid (s) | Lukketid (s) | Response time | Closing time | Responstid | Lukketid",
    "repaired": "Repair date | Repaired on | Date repaired | Reparert",
    "expires": "Expiry | Expiry date | Expires on | Valid until | Utløper",
    "ended": "End | End date | Ended on | Date ended | To | Sluttdato | Til",
    "compensating_measure": "Compensating measures | Kompenserende tiltak",
    "type": "Equipment type | Type name | Utstyrstype",
    "installed": "Installation date | Install date | Installed on | Date installed"
    " | In service | Start-up date | Installert"
    " | Installasjonsdato | Satt i drift",
    "removed": "Removal date | Removed date | Removed on | Date removed | Decommissioned"
    " | Fjernet | Tatt ut av drift",
    "test_months": "Test interval (months) | Proof test interval (months) | Interval (months)"
    " | Testintervall (mnd)"
    " | Testintervall (måneder)",
    "partial_test_months": "Partial test interval (months) | PST interval (months)",
    "partial_test_coverage": "PST coverage",
    "test_coverage": "Proof test coverage | Full test coverage | PTC",
    "parent": "Parent tag | Overordnet tag",
    "sif": "SIF no. | SIF number | SIF id | SIF nr",
    "name": "Navn | SIF name",
    "sil_target": "Target SIL | Required SIL | SIL requirement | SIL krav | SIL",
    "pfd_target": "Target PFD | Required PFD | PFD limit | Max PFD | PFD requirement | PFD krav",
    "subsystem": "Delsystem",
    "group": "Gruppe | Equipment group | Utstyrsgruppe",
    "voting": "Votering | MooN",
    "channel": "Kanal",
    "beta": "β | Beta factor | β factor | Betafaktor",
    "beta_d": "βD",
    "lambda_du": "λDU | λDU (per hour) | λDU (1/h) | Lambda DU (per hour) | Lambda DU (1/h)",
    "lambda_dd": "λDD",
    "lambda_su": "λSU",
    "lambda_sd": "λSD",
}
# Other headings, in the kinds of file that have the column on the left.
WITH_COLUMN = {
    # A test's date is when the work was done, not when it was ordered.
    "result": {
        "date": "Test date | Demand date | Testdato | Dato | Utført | ACTFINISH | Actual finish"
        " | Completn date"
    },
    "ended": {"date": "Start | Start date | Started | From | Startdato | Fra | Dato"},
    "lambda_du": {"type": f"{KNOWN['type']} | Name"},
}
# Beside its problem code, these are Maximo's class of equipment, such as VALVES.
PROBLEM_CODE, EQUIPMENT_CLASS = "problemcode", {"failurecode", "failureclass"}
# These read the next heading where the best one's cell is empty, or (status) all of them.
SEVERAL = {"date", "failure_mode", "status"}


def labels(cells: Sequence[Cell]) -> list[str]:
    """A row as headings. SAP repeats `Description`, so later ones become `Description (2)`."""
    seen: Counter[str] = Counter()
    result = []
    for cell in cells:
        text = " ".join(shown(cell).split())
        seen[fold(text)] += 1
        result.append(f"{text} ({seen[fold(text)]})" if text and seen[fold(text)] > 1 else text)
    return result


class Headings:
    """The headings of one kind of file, with those that the user mapped (to "" for unread)."""

    def __init__(self, columns: Sequence[Column], options: Options) -> None:
        self.columns = columns
        names = [column.name for column in columns]
        known = dict(KNOWN)
        for name in names:
            known |= WITH_COLUMN.get(name, {})
        self.meanings = {
            fold(heading): (name, rank)
            for name in names
            for rank, heading in enumerate(known.get(name, name).split("|"), 1)
        }
        self.meanings |= {fold(name): (name, 0) for name in names}
        self.own = {"", *map(fold, names)}
        self.saved = {fold(heading): (name, -1) for heading, name in options.saved_columns.items()}
        self.given = {fold(heading): (name, -2) for heading, name in options.columns.items()}
        self.known = {*self.meanings, *self.saved, *self.given} - {""}

    def score(self, cells: Sequence[Cell]) -> int:
        return len(self.known & {fold(cell) for cell in cells[:200] if cell})

    def match(self, cells: Sequence[Cell]) -> tuple[dict[str, list[int]], list[str]]:
        """The positions to read for each column, and what the user has to settle."""
        names = labels(cells)
        # A mapping saved for another system's files must not bend one of our own.
        ours = self.own.issuperset(map(fold, names))
        mapped = self.given if ours else self.saved | self.given
        if PROBLEM_CODE in map(fold, names):
            mapped = dict.fromkeys(EQUIPMENT_CLASS, ("", -1)) | mapped
        meanings = [
            mapped.get(fold(label)) or self.meanings.get(fold(cell), ("", 0))
            for label, cell in zip(names, cells, strict=True)
        ]
        found: dict[str, list[int]] = {}
        doubts = []
        for column in self.columns:
            name = column.name
            ranked = sorted((rank, at) for at, (of, rank) in enumerate(meanings) if of == name)
            best = [at for rank, at in ranked if rank == ranked[0][0]]
            if not ranked:
                doubts += self._missing(column, names, meanings)
            elif (name in SEVERAL and ranked[0][0] != 0) or name == "status":
                found[name] = [at for _, at in ranked]
            elif name == "description":
                # SAP puts each description after the thing that it describes.
                after = {"reference": 0, "tag": 2, "external_id": 2}
                found[name] = [min(best, key=lambda at: after.get(meanings[at - 1][0], 1))]
            else:
                found[name] = best[:1]
                if len(best) > 1:
                    doubts.append(
                        f"Both {names[best[0]]!r} and {names[best[1]]!r} could be the column "
                        f'{name}. Leave one unread, as in --column "{names[best[1]]}=".'
                    )
        return found, doubts

    def _missing(
        self, column: Column, names: list[str], meanings: list[tuple[str, int]]
    ) -> list[str]:
        """A misspelt heading must not quietly leave its column at the default."""
        spare = {
            fold(x): x for x, meaning in zip(names, meanings, strict=True) if meaning == ("", 0)
        }
        name = column.name
        close = difflib.get_close_matches(fold(name), spare, n=1, cutoff=0.87)
        if close and column.shape != "unread":
            near = spare[close[0]]
            return [
                f"The heading {near!r} looks like the column {name}. Read it with "
                f'--column "{near}={name}", or leave it with --column "{near}=".'
            ]
        return [missing(name)] if column is self.columns[0] else []
