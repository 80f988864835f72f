import hashlib
from typing import Any

import django.utils.timezone
from django.db import migrations, models

from sisapp.accounts.hashing import row_hash

DETAILS = (
    "title", "start", "end", "conclusion", "issued_by", "issued_at", "version", "data_revision",
    "audit_head",
)


def seal_the_reports(apps: Any, schema_editor: Any) -> None:
    """Add a row to the site's trail for each report, with its details and its parts' hashes."""
    AuditChain = apps.get_model("accounts", "AuditChain")
    AuditEntry = apps.get_model("accounts", "AuditEntry")
    reports = apps.get_model("followup", "Report").objects
    for pk, code in reports.order_by("id").values_list("pk", "facility__code"):
        report = reports.get(pk=pk)
        seal = {name: getattr(report, name) for name in DETAILS}
        seal["html_sha256"] = hashlib.sha256(report.html.encode()).hexdigest()
        seal["workbook_sha256"] = hashlib.sha256(report.workbook).hexdigest()
        row = AuditEntry(
            actor="upgrade",
            source="command",
            action="sealed",
            kind="reports",
            key=f"{code} {report.reference}",
            after=seal,
        )
        chain, _ = AuditChain.objects.get_or_create(facility="")
        chain.head = row.hash = row_hash(chain.head, row)
        row.save()
        chain.save()


class Migration(migrations.Migration):

    dependencies = [("accounts", "0003_chain_the_audit_trail"), ("followup", "0002_typed_status")]

    operations = [
        migrations.AddField(
            model_name="alertmail",
            name="created_at",
            field=models.DateTimeField(default=django.utils.timezone.now),
        ),
        migrations.AddField(
            model_name="report",
            name="audit_head",
            field=models.CharField(default="", help_text="The facility's last audit hash before it was issued.", max_length=64),
        ),
        migrations.RunPython(seal_the_reports, migrations.RunPython.noop),
    ]
