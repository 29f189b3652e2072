"""Settings come from the environment. docs/operations.md lists every variable."""

from pathlib import Path

import environ
from csp.constants import NONE, SELF

from lvlt import environment

env = environ.Env()

LVLT_PARTY = env.str("LVLT_PARTY", "").strip().upper()
LVLT_DATA_DIR = Path(env.str("LVLT_DATA_DIR", "") or environment.DATA_HOME / "office").resolve()
LVLT_TERRAIN_DIR = env.str("LVLT_TERRAIN_DIR", "")
LVLT_URL = env.str("LVLT_URL", "http://127.0.0.1:8000").rstrip("/")
LVLT_SMTP = environment.smtp_server(env.str("EMAIL_URL", ""))
LVLT_IMAP_URL = env.str("IMAP_URL", "")
LVLT_MAIL_TIMEOUT_SECONDS = environment.whole_number("LVLT_MAIL_TIMEOUT_SECONDS", 30)
LVLT_TILES_URL = env.str("LVLT_TILES_URL", "")
LVLT_TILES_CREDIT = env.str("LVLT_TILES_CREDIT", "")
LVLT_WEB_PROCESSES = environment.whole_number("LVLT_WEB_PROCESSES", 2)

DEBUG = False
SECRET_KEY = env.str("LVLT_SECRET_KEY", "") or environment.stored_secret_key(LVLT_DATA_DIR)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]
DATABASES = {"default": environment.database(env.str("DATABASE_URL", ""), LVLT_DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "lvlt.audit",
    "lvlt.mail",
    "lvlt.office",
    "notifications",
    "coordination",
    "interference",
    "lvlt.office.apps.DeskAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_q",
    "leaflet",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "lvlt.office.middleware.as_signed_in_user",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "lvlt.urls"
WSGI_APPLICATION = "lvlt.wsgi.application"
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [environment.ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [environment.ASSET_DIR / "static"]
WHITENOISE_USE_FINDERS = True  # no collectstatic step to forget

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("lv", "Latviešu"), ("lt", "Lietuvių")]
LOCALE_PATHS = [environment.PACKAGE_DIR / "locale"]
FORMAT_MODULE_PATH = "lvlt.locale"
TIME_ZONE = "Europe/Riga"
USE_TZ = True

# A reply gives several values for each cell of a case.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

Q_CLUSTER = {
    "name": "lvlt",
    "orm": "default",
    "workers": environment.whole_number("LVLT_WORKER_PROCESSES", 2),
    "poll": 0.5,
    # A lost task is not run again: the sweep finds unfinished work in the records themselves.
    "timeout": 3600,
    "retry": 3700,
    "max_attempts": 1,
    "ack_failures": True,
    "catch_up": False,
    "save_limit": 100,
    "log_level": "WARNING",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"lvlt": {"level": "INFO"}},
}
