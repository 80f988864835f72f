from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0004_procedures_attachments_as_found_and_as_left"),
        ("register", "0006_bypass_permits"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="prooftest",
            name="records_pro_facilit_fd3d10_idx",
        ),
        migrations.AddIndex(
            model_name="prooftest",
            index=models.Index(
                fields=["facility", "kind", "tag", "date", "voided", "leak_test", "procedure"],
                name="records_pro_facilit_1e2938_idx",
            ),
        ),
        migrations.AddIndex(
            model_name="prooftest",
            index=models.Index(
                condition=models.Q(("failure__isnull", False)),
                fields=["failure"],
                name="tests_of_report",
            ),
        ),
    ]
