"""All settings, driven by the environment. docs/install.md lists the variables."""

import os
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from django.core.exceptions import ImproperlyConfigured
from django.http.request import split_domain_port
from platformdirs import user_data_dir
from tzlocal import get_localzone_name

from sisapp import __version__
from sisapp.core.addresses import checked_redis, read_address
from sisapp.core.process import tune_process
from sisapp.core.secret import stored_secret_key

tune_process()
django_stubs_ext.monkeypatch()
env = environ.Env()

# A wheel holds templates/, static/ and docs/ inside the package, and a checkout beside it.
PACKAGE_DIR = Path(__file__).resolve().parent
ASSET_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent
DATA_DIR = Path(env.str("SISAPP_DATA_DIR", "") or user_data_dir("sisapp", appauthor=False))

# Secrets are read from `os.environ`: `env` takes a value that starts with $ for a variable's name.
SECRET_KEY = os.environ.get("SISAPP_SECRET_KEY") or stored_secret_key(DATA_DIR)
DEBUG = env.bool("SISAPP_DEBUG", False)

# The address that users type. With https, a proxy ends TLS and `serve` believes its headers.

SITE_URL = env.str("SISAPP_URL", "").rstrip("/")
_site = urlsplit(SITE_URL)
if SITE_URL and (_site.scheme not in ("http", "https") or not _site.hostname or _site.path):
    raise ImproperlyConfigured("SISAPP_URL must look like https://sis.example.org, with no path.")
NAMED_HOSTS = [
    *([split_domain_port(_site.netloc)[0]] if SITE_URL else []),
    *env.list("SISAPP_ALLOWED_HOSTS", default=[]),
]
ALLOWED_HOSTS = [*NAMED_HOSTS, "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [SITE_URL] if SITE_URL else []
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _site.scheme == "https"
TRUSTED_PROXY = env.str("SISAPP_TRUSTED_PROXY", "") or ("127.0.0.1" if SECURE_SSL_REDIRECT else "")
if SECURE_SSL_REDIRECT:
    SECURE_SSL_HOST = _site.netloc
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "sisapp.operations",
    "sisapp.demo",
    "sisapp.exchange",
    "sisapp.studies",
    "sisapp.followup",
    "sisapp.records",
    "sisapp.register",
    "sisapp.accounts",
    "sisapp.core",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "csp",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "sisapp.operations.errors.AddressMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "sisapp.urls"
WSGI_APPLICATION = "sisapp.wsgi.application"

# Database

_POSTGRES = "postgres://user:password@host/name"
DATABASES: dict[str, dict[str, Any]] = {
    "default": read_address("DATABASE_URL", env.db_url_config, _POSTGRES)
    if env.str("DATABASE_URL", "")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": str(DATA_DIR / "sisapp.sqlite3")}
}
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
if "sqlite" in DATABASES["default"].setdefault("ENGINE", ""):
    DATABASES["default"]["ENGINE"] = "sisapp.core.sqlite"
    # Without IMMEDIATE, a transaction that reads and then writes fails instead of waiting.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-32000",
    }
elif "postgresql" not in DATABASES["default"]["ENGINE"]:
    raise ImproperlyConfigured(f"DATABASE_URL must look like {_POSTGRES}.")
elif not find_spec("psycopg"):
    raise ImproperlyConfigured("For PostgreSQL, install sisapp with its postgres extra.")
else:
    DATABASES["default"]["ENGINE"] = "sisapp.core.postgresql"
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Background work. No result backend and no retry: either would block a write on a dead broker.

REDIS_URL = ""
if env.str("REDIS_URL", ""):
    REDIS_URL = read_address("REDIS_URL", checked_redis, "redis://:password@host:6379/0")
CELERY_BROKER_URL = REDIS_URL
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "sisapp.core.jobs.runner.sweep", "schedule": 10, "options": {"expires": 10}}
}
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1  # so that workers share the facilities between them
CELERY_BROKER_CONNECTION_MAX_RETRIES = None  # a worker waits for Redis for ever
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"  # keeps no file
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "socket_timeout": 10}

# E-mail. EMAIL_HOST is empty unless it is set up.

EMAIL_HOST = ""
if env.str("EMAIL_URL", ""):
    vars().update(
        read_address("EMAIL_URL", env.email_url_config, "smtp+tls://user:password@host:587")
    )
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = env.str("SISAPP_EMAIL_FROM", "") or f"sisapp@{_site.hostname or 'localhost'}"

# Accounts

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]

# A name is locked for one address, so that a stranger cannot lock its owner out, nor one person's
# mistakes a whole control room. `serve` puts the client's address in REMOTE_ADDR, proxy or not.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = AXES_VERBOSE = False
AXES_USERNAME_FORM_FIELD = "username"
AXES_USERNAME_CALLABLE = "sisapp.accounts.services.lockout.username_tried"
AXES_WHITELIST_CALLABLE = "sisapp.accounts.services.lockout.is_exempt"
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"

OIDC_RP_CLIENT_ID = env.str("OIDC_CLIENT_ID", "")
if OIDC_RP_CLIENT_ID:
    if not find_spec("mozilla_django_oidc"):
        raise ImproperlyConfigured("OIDC_CLIENT_ID is set. Install sisapp with its oidc extra.")
    AUTHENTICATION_BACKENDS.append("sisapp.accounts.oidc.Backend")
    OIDC_RP_CLIENT_SECRET = os.environ.get("OIDC_CLIENT_SECRET") or env.str("OIDC_CLIENT_SECRET")
    OIDC_OP_AUTHORIZATION_ENDPOINT = env.str("OIDC_AUTHORIZATION_URL")
    OIDC_OP_TOKEN_ENDPOINT = env.str("OIDC_TOKEN_URL")
    OIDC_OP_USER_ENDPOINT = env.str("OIDC_USERINFO_URL")
    OIDC_OP_JWKS_ENDPOINT = env.str("OIDC_JWKS_URL")
OIDC_ISSUER = env.str("OIDC_ISSUER", "")
OIDC_TRUST_EMAIL = env.bool("OIDC_TRUST_EMAIL", False)
OIDC_RP_SIGN_ALGO = "RS256"
OIDC_USE_PKCE = True
OIDC_CREATE_USER = False
OIDC_TIMEOUT = 10

# Pages

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["sisapp.core.templatetags.ui", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "sisapp.register.navigation.navigation",
                "sisapp.manual.services.help_link",
            ],
        },
    }
]
FORM_RENDERER = "sisapp.core.forms.Renderer"
FILTERS_EMPTY_CHOICE_LABEL = "All"
DJANGO_TABLES2_TEMPLATE = "parts/table.html"
STATIC_URL = "static/"
STATICFILES_DIRS = [ASSET_DIR / "static"]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "sisapp.core.charts.PlotlyFinder",
]
WHITENOISE_USE_FINDERS = True
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],
        "img-src": ["'self'", "data:", "blob:"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}

TIME_ZONE = env.str("SISAPP_TIME_ZONE", "") or get_localzone_name() or "UTC"
USE_I18N = False
FORMAT_MODULE_PATH = "sisapp.core.locale"

# REST API

API_REQUESTS_PER_MINUTE = env.int("SISAPP_API_REQUESTS_PER_MINUTE", 30_000)  # 0: no limit
DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20  # 5,000 records with long descriptions; files go apart
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # a study's tables
REST_FRAMEWORK: dict[str, object] = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "sisapp.accounts.api.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["sisapp.core.api_limits.JSONParser"],
    "DEFAULT_THROTTLE_CLASSES": ["sisapp.core.api_limits.RateLimit"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "sisapp.core.api.Pagination",
    "DEFAULT_SCHEMA_CLASS": "sisapp.core.schema.Schema",
    "EXCEPTION_HANDLER": "sisapp.core.api.error_response",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "sisapp",
    "DESCRIPTION": "Records in; SIL status and test intervals out. Rates are per hour.",
    "VERSION": __version__,
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": r"/api/v1(/facilities/\{code\}(?=/.))?",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

LOG_LEVEL = env.str("SISAPP_LOG_LEVEL", "WARNING").upper()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": LOG_LEVEL},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
