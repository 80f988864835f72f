"""Django's groups give no access here, so its admin must not offer them."""

from django.contrib import admin
from django.contrib.auth.admin import GroupAdmin  # noqa: F401 (importing it registers Group)
from django.contrib.auth.models import Group

admin.site.unregister(Group)
