"""The site, for any WSGI server."""

from django.core.handlers.wsgi import WSGIHandler
from django.db import connections

from cardroom.books import open_books

open_books()
connections.close_all()  # Workers forked from this process must not share its connection.
application = WSGIHandler()
