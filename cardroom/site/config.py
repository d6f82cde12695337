"""The UNFOLD setting. Callables are named, not imported, since settings load before the apps."""

from cardroom.installation.home import is_demo

_GREEN = {
    "50": "#ecfdf5",
    "100": "#d1fae5",
    "200": "#a7f3d0",
    "300": "#6ee7b7",
    "400": "#34d399",
    "500": "#10b981",
    "600": "#047857",
    "700": "#065f46",
    "800": "#064e3b",
    "900": "#053f30",
    "950": "#022c22",
}

UNFOLD = {
    "SITE_TITLE": "Cardroom",
    "SITE_HEADER": "Cardroom",
    "SITE_URL": None,
    "SITE_SYMBOL": "playing_cards",
    "SITE_FAVICONS": [{"rel": "icon", "href": "/static/cardroom/icon.svg"}],
    "ENVIRONMENT": ["Demo", "warning"] if is_demo() else None,
    "SHOW_HISTORY": False,
    "COLORS": {"primary": _GREEN},
    "STYLES": ["/static/cardroom/site.css"],
    "SCRIPTS": ["/static/cardroom/site.js"],
    "ACCOUNT": {
        "navigation": [
            {"title": "Change password", "link": "/admin/password_change/"},
            {"title": "Second factor", "link": "/admin/second-factor/"},
        ]
    },
    "SIDEBAR": {"navigation": "cardroom.site.navigation.sidebar"},
}
