from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def read_makers_from_the_trail(apps: Any, schema_editor: Any) -> None:
    User, Token = apps.get_model("accounts", "User"), apps.get_model("accounts", "Token")
    accounts = dict(User.objects.values_list("username", "pk"))
    added = apps.get_model("accounts", "AuditEntry").objects.filter(action="added", source="page")
    for model, resource, field in (User, "users", "username"), (Token, "tokens", "prefix"):
        for key, maker in added.filter(kind=resource).values_list("key", "actor"):
            model.objects.filter(**{field: key}).update(made_by=accounts.get(maker))
    # PostgreSQL alters no table that has checks pending, and a restore is one transaction.
    schema_editor.connection.check_constraints(["accounts_user", "accounts_token"])


class Migration(migrations.Migration):

    dependencies = [("accounts", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="token",
            name="made_by",
            field=models.ForeignKey(help_text="Empty for the command line.", null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name="user",
            name="made_by",
            field=models.ForeignKey(blank=True, help_text="Empty for the command line. Its maker was given the link to set its password.", null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL),
        ),
        migrations.RunPython(read_makers_from_the_trail, migrations.RunPython.noop),
    ]
