"""The headings that other systems and people's own sheets use for our columns.

A column's own name and its label in our pages are known too. So is each of these with any unit.
"""

# One work order can cover many tags, which one notification cannot.
ORDERS = (
    "WONUM | Work order | Work order number | Work order no. | WO | WO no. | Order | AUFNR"
    " | Arbeidsordre | Arbeidsordrenummer | AO | AO nr | Ordre"
)
# Best first: where a file has several of a column's headings, the earliest here is read.
KNOWN = {
    "reference": "Ref | Ref no. | Reference no. | Referanse | Action no. | Deferral no."
    " | Notification | Notifictn | Notificatn | Notifctn | Notif."
    " | Notification no. | Notification number | QMNUM | Notifikasjon | Notifikasjonsnummer"
    " | Melding | Meldingsnummer"
    f" | {ORDERS} | TICKETID",
    "tag": "Tag no. | Tag number | Tag name | Tag nr | Tagnummer | Functional Loc."
    " | Functional location | Funct. location | Func. Loc. | FunctLocation | FLOC | TPLNR"
    " | Funksjonsplassering | Funksjonell lokasjon | Teknisk plass | LOCATION",
    "external_id": "Equipment | Equipment no. | Equipment number | EQUNR | ASSETNUM | Asset"
    " | Asset number | Utstyrsnummer | Utstyr",
    "date": "Failure date | Test date | Demand date | Feildato | Testdato | Dato | Malfunct. start"
    " | Malfunction start | Malf. start | Start of malfunction | AUSVN | FAILDATE | Failed date"
    " | Notif.date | Notification date | QMDAT | Meldingsdato | REPORTDATE | Reported date"
    " | Created on | ERDAT | Found on | Date found | Event date"
    " | Raised on | Asked for on",
    "failure_mode": "Mode | Failure mode code | Feilmodus | Feilmode | Sviktmodus | Damage code"
    " | Damage | FECOD | Skadekode | PROBLEMCODE | Problem | Prob. code text | Damage code text"
    " | Failure code | Feilkode",
    "code_group": "Damage code group | Code group problem | FEGRP | Kodegruppe",
    "detection": "Detection method | Method of detection | How found | How was it found?"
    " | Detected by | Observasjonsmetode"
    " | Deteksjonsmetode | Oppdagelsesmetode",
    "classification": "Failure classification | Class | Failure class | Feilklassifisering"
    " | Klassifisering | Feilklasse",
    "description": "Beskrivelse | Short text | QMTXT | Korttekst | Summary | Feilbeskrivelse"
    " | Service | What did you see? | Remarks | Comments | Comment | Notes | Merknad | Kommentar",
    "status": "System status | Sys. status | SysStatus | STTXT | User status | Brukerstatus",
    "result": "Test result | Outcome | Pass/fail | Resultat | Testresultat",
    "kind": "Test kind | Test type | Demand type | Testtype | Type | Event | Event type"
    " | Activity | Hendelse | Type of test | Kind of test",
    "as_found": "As found result | Result as found | As found condition | Condition as found"
    " | Som funnet",
    "as_left": "As left result | Result as left | As left condition | Condition as left"
    " | Som forlatt",
    "tester": "Tested by | Technician | Performed by | Utført av",
    "response_seconds": "Response time | Response (s) | Closing time | Stroke time | Travel time"
    " | Opening time | Responstid | Lukketid | Gangtid",
    "repaired": "Repair date | Repaired on | Date repaired | Reparert",
    "expires": "Expiry | Expiry date | Expires on | Valid until | Utløper",
    "ended": "End | End date | Ended on | Date ended | To | Sluttdato | Til",
    "until": "New due date | Deferred to | Postponed to | Postponed until",
    "title": "Action | Tiltak",
    "due": "Due date | Deadline | Target date | Frist",
    "owner": "Responsible | Assigned to | Ansvarlig",
    "closed": "Done on | Closed on | Date closed | Completed on",
    "closing_note": "What was done?",
    "compensating_measure": "Compensating measures | Kompenserende tiltak",
    "type": "Equipment type | Instrument type | Device type | Component type | Type name | Device"
    " | Utstyrstype",
    "hardware_type": "Type A/B | Element type | HW type",
    "systematic_capability": "SC",
    "manufacturer": "Make | Maker | Vendor | Produsent",
    "source_reference": "Certificate | Certificate no. | Data source",
    "serial": "Serial no. | Serienummer",
    "area": "Plant area | Område",
    "installed": "Installation date | Install date | Installed on | Date installed"
    " | In service | Start-up date | Installert"
    " | Installasjonsdato | Satt i drift",
    "removed": "Removal date | Removed date | Removed on | Date removed | Decommissioned"
    " | Fjernet | Tatt ut av drift",
    "test_months": "Test interval | Proof test interval | Interval | PTI | TI | Testintervall",
    "partial_test_months": "Partial test interval | PST interval",
    "design_test_months": "Design test interval | SRS interval",
    "partial_test_coverage": "PST coverage",
    "test_coverage": "Proof test coverage | Full test coverage | PTC",
    "parent": "Parent tag | Overordnet tag",
    "sif": "SIF no. | SIF number | SIF id | SIF nr",
    "name": "Navn | SIF name",
    "sil_target": "Target SIL | Required SIL | SIL requirement | SIL krav | SIL",
    "pfd_target": "Target PFD | Required PFD | PFD limit | Max PFD | PFD requirement | PFD krav",
    "required_rrf": "RRF | Target RRF | RRF target | Risk reduction factor | Risk reduction",
    "sensors": "Sensor | Sensor tags | Initiators | Initiator | Inputs | Givere",
    "sensor_voting": "Sensors voting | Initiator voting | Input voting | Voting sensors",
    "sensor_beta": "Sensor β",
    "logic_solver": "Logic | Logic solvers | Logic solver tag | Logikk",
    "logic_voting": "Logic solver voting | LS voting",
    "logic_beta": "Logic β | Logic solver β",
    "final_elements": "Final element | Final element tags | Outputs | Sluttelementer",
    "final_voting": "FE voting | Final element voting | Final elements voting | Output voting",
    "final_beta": "FE β | FE beta | Final element β | Final element beta",
    "subsystem": "Delsystem",
    "group": "Gruppe | Equipment group | Utstyrsgruppe",
    "voting": "Votering | MooN",
    "channel": "Kanal",
    "beta": "β | Beta factor | β factor | Betafaktor",
    "beta_d": "βD",
    "lambda_du": "λDU | Lambda DU | DU rate | Dangerous undetected failure rate",
    "lambda_d": "λD | Lambda D | Dangerous failure rate",
    "diagnostic_coverage": "DC",
    "design_pfd": "PFD | PFDavg | Design PFDavg",
    "design_pfd_months": "PFD interval | Test interval | Proof test interval",
    "lambda_dd": "λDD | Lambda DD",
    "lambda_su": "λSU | Lambda SU",
    "lambda_sd": "λSD | Lambda SD",
}
# Other headings, in the kinds of file that have the column on the left.
WITH_COLUMN = {
    # A test's date is when the work was done, not when it was ordered.
    "result": {
        "date": "Test date | Demand date | Testdato | Dato | Utført | ACTFINISH | Actual finish"
        " | Completn date | Date tested | Event date"
    },
    "ended": {"date": "Starts | Start | Start date | Started | From | Startdato | Fra | Dato"},
    "lambda_du": {"type": f"{KNOWN['type']} | Name"},
    # A list of replacements may name both units. The row is about the new one.
    "serial": {
        "date": "Replacement date | Replaced on | Date replaced | Dato",
        "type": f"New type | New equipment type | Replaced with | {KNOWN['type']}",
        "serial": f"New serial number | New serial no. | New serial | {KNOWN['serial']}",
    },
}
# Beside its problem code, these are Maximo's class of equipment, such as VALVES.
PROBLEM_CODE, EQUIPMENT_CLASS = "problemcode", {"failurecode", "failureclass"}
# These read the next heading where the best one's cell is empty, or (status) all of them.
SEVERAL = {"reference", "date", "failure_mode", "status"}
