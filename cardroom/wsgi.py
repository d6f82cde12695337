"""The site, for any WSGI server."""

import gc

from django.core.handlers.wsgi import WSGIHandler
from django.db import connections
from django.urls import reverse

from cardroom.installation.startup import open_books

open_books()
connections.close_all()  # Workers forked from this process must not share its connection.
application = WSGIHandler()

# Otherwise a dealer waits while each worker imports the views, and again each time that the
# garbage collector walks through all that was imported.
reverse("healthz")
gc.freeze()
