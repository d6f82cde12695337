"""Removes Django's own pages for users, groups and devices: their changes would not be logged."""

from importlib import import_module

from django.contrib import admin
from django.contrib.auth.models import Group, User
from django_otp.plugins.otp_totp.models import TOTPDevice

# Django would register them only after this module has run, so they are imported first.
import_module("django.contrib.auth.admin")
import_module("django_otp.plugins.otp_totp.admin")
admin.site.unregister([User, Group, TOTPDevice])
