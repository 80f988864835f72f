from typing import Any

from django.db import migrations, models

from sisapp.accounts.hashing import row_hash

# The triggers that refuse every update. They come back when `migrate` ends.
UNPROTECT = {
    "sqlite": "DROP TRIGGER IF EXISTS audit_no_update",
    "postgresql": "DROP TRIGGER IF EXISTS audit_append_only ON accounts_auditentry",
}


def chain_the_rows(apps: Any, schema_editor: Any) -> None:
    """Each row gets its hash, and keeps every other value."""
    rows = apps.get_model("accounts", "AuditEntry").objects.order_by("id")
    AuditChain, last = apps.get_model("accounts", "AuditChain"), 0
    heads: dict[str, str] = {}
    with schema_editor.connection.cursor() as cursor:
        cursor.execute(UNPROTECT[schema_editor.connection.vendor])
        while batch := list(rows.filter(id__gt=last)[:2000]):
            for row in batch:
                row.hash = heads[row.facility] = row_hash(heads.get(row.facility, ""), row)
            cursor.executemany(
                "UPDATE accounts_auditentry SET hash = %s WHERE id = %s",
                [(row.hash, row.id) for row in batch],
            )
            last = batch[-1].id
    AuditChain.objects.bulk_create(AuditChain(code, head) for code, head in heads.items())


class Migration(migrations.Migration):

    dependencies = [("accounts", "0002_note_who_made_accounts_and_tokens")]

    operations = [
        migrations.CreateModel(
            name="AuditChain",
            fields=[
                ("facility", models.CharField(max_length=30, primary_key=True, serialize=False)),
                ("head", models.CharField(help_text="The hash of its last row.", max_length=64)),
            ],
        ),
        migrations.AddField(
            model_name="auditentry",
            name="hash",
            field=models.CharField(default="", help_text="SHA-256 of this row and the hash of the one before.", max_length=64),
        ),
        migrations.RunPython(chain_the_rows, migrations.RunPython.noop),
    ]
