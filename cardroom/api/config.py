"""The API's part of the Django settings."""

from typing import Any

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["cardroom.access.authentication.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["cardroom.api.permissions.HasDuty"],
    "DEFAULT_THROTTLE_CLASSES": ["cardroom.api.limits.TokenRate"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["cardroom.api.media.Renderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "cardroom.api.media.Negotiation",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "cardroom.api.paging.Cursor",
    "DEFAULT_SCHEMA_CLASS": "cardroom.api.schema.Schema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "cardroom.api.problems.handle",
    "PAGE_SIZE": 100,
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "Cardroom",
    "DESCRIPTION": (
        "Live intake from the tables, and the room's books. Money is a decimal string of dollars. "
        "Events are indexed from 0. Every error is an RFC 9457 problem with a `code`."
    ),
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "POSTPROCESSING_HOOKS": ["cardroom.api.schema.add_shapes"],
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    # The default validator is a badge fetched from the internet.
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}
