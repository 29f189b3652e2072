"""Settings come from the environment. docs/operations.md lists every variable."""

from datetime import timedelta
from pathlib import Path

import environ
from csp.constants import NONE, SELF

from lvlt import addresses, environment

env = environ.Env()

LVLT_PARTY = env.str("LVLT_PARTY", "").strip().upper()
LVLT_DATA_DIR = Path(env.str("LVLT_DATA_DIR", "") or environment.DATA_HOME / "office").resolve()
LVLT_TERRAIN_DIR = env.str("LVLT_TERRAIN_DIR", "")
LVLT_TERRAIN_URL = env.str("LVLT_TERRAIN_URL", "") or "https://copernicus-dem-90m.s3.amazonaws.com"
LVLT_URL = addresses.public_url(env.str("LVLT_URL", "") or "http://127.0.0.1:8000")
_HTTPS = LVLT_URL.startswith("https:")
LVLT_PROXIES = environment.whole_number("LVLT_PROXIES", int(_HTTPS), least=0)
LVLT_REQUIRE_TOTP = environment.switch("LVLT_REQUIRE_TOTP")
LVLT_SMTP = environment.smtp_server(env.str("EMAIL_URL", ""))
LVLT_SMTP_CA_FILE = env.str("LVLT_SMTP_CA_FILE", "")
LVLT_IMAP_URL = env.str("IMAP_URL", "")
LVLT_IMAP_CA_FILE = env.str("LVLT_IMAP_CA_FILE", "")
LVLT_IMAP_SKIP_FOLDERS = env.list("LVLT_IMAP_SKIP_FOLDERS", default=[])
LVLT_OAUTH = environment.oauth_client()
LVLT_OIDC = environment.oidc_client()
LVLT_MAIL_TIMEOUT_SECONDS = environment.whole_number("LVLT_MAIL_TIMEOUT_SECONDS", 30)
LVLT_TILES_URL = env.str("LVLT_TILES_URL", "")
LVLT_TILES_CREDIT = env.str("LVLT_TILES_CREDIT", "")
LVLT_WEB_PROCESSES = environment.whole_number("LVLT_WEB_PROCESSES", 2)
LVLT_API_REQUESTS_PER_MINUTE = environment.whole_number("LVLT_API_REQUESTS_PER_MINUTE", 300)

DEBUG = False
SECRET_KEY = env.str("LVLT_SECRET_KEY", "") or environment.stored_secret_key(LVLT_DATA_DIR)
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
    "django.forms",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "django_q",
    "leaflet",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "lvlt.office.operations.requests.logged",
    "lvlt.office.api.gateway.to_the_api",
    "lvlt.office.operations.requests.without_nul",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "lvlt.office.pages.middleware.as_signed_in_user",
    "django.contrib.messages.middleware.MessageMiddleware",
    "lvlt.office.accounts.sessions.while_session_holds",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "lvlt.urls"
API_URLCONF = "lvlt.api_urls"
WSGI_APPLICATION = "lvlt.wsgi.application"
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"

_TEMPLATE_LOADERS = [
    "lvlt.office.pages.templates.Loader",
    "django.template.loaders.app_directories.Loader",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [environment.ASSET_DIR / "templates"],
        "OPTIONS": {
            "loaders": [("django.template.loaders.cached.Loader", _TEMPLATE_LOADERS)],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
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
DATA_UPLOAD_MAX_NUMBER_FILES = 5000  # above an archive's own limit, which says why
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

ALLOWED_HOSTS = [addresses.host_of(LVLT_URL), "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [LVLT_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _HTTPS
SECURE_SSL_HOST = LVLT_URL.partition("://")[2]
SECURE_REDIRECT_EXEMPT = [r"^health/?$"]  # a monitor may ask each host directly
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _HTTPS else None
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _HTTPS else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _HTTPS

SESSION_COOKIE_AGE = 60 * environment.whole_number("LVLT_IDLE_MINUTES", 60)
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
_VALIDATORS = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATORS}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": f"{_VALIDATORS}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_VALIDATORS}.CommonPasswordValidator"},
    {"NAME": f"{_VALIDATORS}.NumericPasswordValidator"},
]
# By name and address together: neither a stranger nor a colleague can lock an officer out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_CLIENT_IP_CALLABLE = "lvlt.addresses.client_address"
AXES_LOCKOUT_CALLABLE = "lvlt.office.accounts.login.locked_out"
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code", "csrfmiddlewaretoken"]
AXES_DISABLE_ACCESS_LOG = True  # the audit trail has it
OTP_TOTP_ISSUER = "lvlt"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:", *addresses.tile_sources(LVLT_TILES_URL)],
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
}

_LOG_LEVEL = environment.one_of("LVLT_LOG_LEVEL", "info", "debug", "warning", "error").upper()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": "lvlt.logs.DiscreetFormatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        **{
            app: {"level": _LOG_LEVEL}
            for app in ("lvlt", "coordination", "interference", "notifications")
        },
        "django": {"level": "WARNING"},
        "django.request": {"level": "ERROR"},  # lvlt logs refused requests, with the user
        "axes": {"level": "ERROR"},
        "gunicorn.error": {"handlers": ["console"], "propagate": False},
    },
}
