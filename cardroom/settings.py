"""Django settings. Importing them makes the home's secrets if need be, and starts nothing."""

import os
from datetime import timedelta

from cardroom.alerts import config as alerts_config
from cardroom.api import config as api_config
from cardroom.installation import database, logs
from cardroom.installation.home import external_url, home, is_demo, is_production, secret
from cardroom.site import config as site_config
from cardroom.witnesses import addresses

DATABASES = {"default": database.django_settings(database.url())}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# The one switch for a site that is reached only through a TLS proxy.
PRODUCTION = is_production()
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if PRODUCTION else None
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = PRODUCTION
SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz|metrics)\Z"]
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if PRODUCTION else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = PRODUCTION

DEBUG = False
SECRET_KEY = secret("django-secret-key")
SIGNING_FOLDER = home() / "secrets" / "signing"
WITNESSES = addresses.parse(external_url(addresses.VARIABLE))
ALERT_MAIL = alerts_config.mail()
ALERT_PATIENCE = alerts_config.patience()
ALLOWED_HOSTS = [
    "127.0.0.1",
    "localhost",
    "[::1]",
    *os.environ.get("CARDROOM_ALLOWED_HOSTS", "").replace(",", " ").split(),
]

# An app's templates win over those of the apps below it.
INSTALLED_APPS = [
    "cardroom",
    "cardroom.access",
    "ledger",
    "audit",
    "unfold",
    "unfold.contrib.filters",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]

MIDDLEWARE = [
    "cardroom.monitoring.middleware.observe",
    "django.middleware.security.SecurityMiddleware",
    "cardroom.access.middleware.security_headers",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "cardroom.access.middleware.second_factor_gate",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

# Keying in a round sends a field for each seat and wager, which can pass Django's 1,000.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
ROOT_URLCONF = "cardroom.urls"
WSGI_APPLICATION = "cardroom.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    },
]

LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator", "OPTIONS": options}
    for name, options in (
        ("UserAttributeSimilarity", {}),
        ("MinimumLength", {"min_length": 10}),
        ("CommonPassword", {}),
        ("NumericPassword", {}),
    )
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# By name and address together, so that a stranger cannot lock a person out everywhere.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_FAILURE_LIMIT = "cardroom.access.throttling.failure_limit"
AXES_CLIENT_IP_CALLABLE = "cardroom.access.throttling.client_address"
AXES_USERNAME_CALLABLE = "cardroom.access.throttling.name_tried"
AXES_LOCKOUT_CALLABLE = "cardroom.access.throttling.locked_out"
AXES_DISABLE_ACCESS_LOG = True  # Logins are in the audit trail.
AXES_ENABLE_ADMIN = False
OTP_TOTP_ISSUER = "Cardroom demo" if is_demo() else "Cardroom"
SESSION_COOKIE_AGE = 12 * 3600
# Cookies ignore ports, so a demo would otherwise log its user out of the real site.
SESSION_COOKIE_NAME = "cardroom_demo_session" if is_demo() else "cardroom_session"

# The room's own clock is in its room file.
USE_TZ = True
TIME_ZONE = "UTC"
USE_I18N = False

# Served straight from the installed packages, so there is nothing to collect.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

UNFOLD = site_config.UNFOLD
FILTERS_EMPTY_CHOICE_LABEL = "Any"

REST_FRAMEWORK = api_config.REST_FRAMEWORK
SPECTACULAR_SETTINGS = api_config.SPECTACULAR_SETTINGS

LOGGING = logs.configuration(as_json=PRODUCTION)
