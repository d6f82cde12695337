"""Mounts the pages. They load with the URLs, so a command or a worker never waits for them."""

from django.contrib import admin

from cardroom.site import pages

vars(admin.site).update(extra_urls=pages.urls)
