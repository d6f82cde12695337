"""Django imports this at start-up, which finds the pages and mounts them."""

from django.contrib import admin

from cardroom.site import pages

pages.modules()
vars(admin.site).update(extra_urls=pages.urls)
