"""The site's health: for a monitor, and for the administrator."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from sisapp import __version__
from sisapp.operations.access import administrator_page, tabs
from sisapp.operations.services.health import cautions, check_health


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """Open to all, so it names no facility and no host."""
    health = check_health()
    body = {
        "status": health.status,
        "database": health.database,
        "storage": health.storage,
        "mail": health.mail,
        "broker": health.broker,
        "sweep": health.sweep,
        "facilities_behind": len(health.behind) if health.database == "ok" else None,
        "lag_seconds": health.lag_seconds,
    }
    return JsonResponse(body, status=503 if health.status == "failing" else 200)


@administrator_page
@never_cache
@require_safe
def system_page(request: HttpRequest) -> HttpResponse:
    database = f"{connection.display_name} {'.'.join(map(str, connection.get_database_version()))}"
    details = [
        ("Version", __version__),
        ("Database", f"{database}, {connection.settings_dict['NAME']}"),
        ("Address", settings.SITE_URL or "SISAPP_URL is not set"),
        ("Encryption", "TLS, at the proxy" if settings.SECURE_SSL_REDIRECT else "None"),
        ("Time zone", settings.TIME_ZONE),
        ("E-mail", f"Through {settings.EMAIL_HOST}" if settings.EMAIL_HOST else "Not set up"),
        ("Single sign-on", "On" if settings.OIDC_RP_CLIENT_ID else "Not set up"),
    ]
    context = {"title": "System", "tabs": tabs(), "health": check_health(), "details": details}
    context["cautions"] = cautions()
    return render(request, "operations/system.html", context)
