from django.apps.registry import Apps
from django.db import migrations, models

import sisapp.studies.models

WARNING = (
    "One SIF of SIL 3 may not be enough here. A further review must show whether more layers are "
    "needed."
)


def ask_for_review(apps: Apps, editor: object) -> None:
    """Release 1.0.0 stored that one SIF is enough in four cells of the layer matrix."""
    for study in apps.get_model("studies", "SavedStudy").objects.filter(kind="matrix"):
        if study.result.get("sil") == 3 and study.result.get("enough_alone"):
            study.result |= {"enough_alone": None, "warnings": [WARNING]}
            study.summary = study.result["summary"] = "SIL 3, with a further review"
            study.save(update_fields=["result", "summary"])


class Migration(migrations.Migration):
    dependencies = [("studies", "0001_initial")]

    operations = [
        migrations.AlterField(
            model_name="savedstudy",
            name="kind",
            field=models.CharField(choices=sisapp.studies.models.technique_choices, max_length=20),
        ),
        migrations.RunPython(ask_for_review, migrations.RunPython.noop),
    ]
