"""The site, for any WSGI server."""

import gc

from django.core.handlers.wsgi import WSGIHandler
from django.db import connections
from django.urls import reverse

from cardroom.installation.startup import open_books

open_books()
connections.close_all()  # Workers forked from this process must not share its connection.
application = WSGIHandler()

reverse("healthz")  # Imports the views now, so that no table's first request waits for that.
gc.freeze()  # Or requests would pause while the garbage collector walks all that was imported.
