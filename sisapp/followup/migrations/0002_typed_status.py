from django.db import migrations, models


class Migration(migrations.Migration):
    """The stored status is a cache. Its old rows have another `version`, so they are recomputed."""

    dependencies = [("followup", "0001_initial")]

    operations = [
        migrations.RenameField("facilitystatus", "counts", "counts_data"),
        migrations.RemoveField("facilitystatus", "populations"),
        migrations.RemoveField("facilitystatus", "repeat_failures"),
        migrations.RemoveField("facilitystatus", "common_causes"),
        migrations.RemoveField("facilitystatus", "history"),
        migrations.AddField("facilitystatus", "data", models.JSONField(default=dict)),
    ]
