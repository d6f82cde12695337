"""Withdraws the stock pages for users, groups and devices, which would leave no trail."""

from importlib import import_module

from django.contrib import admin
from django.contrib.auth.models import Group, User
from django_otp.plugins.otp_totp.models import TOTPDevice

# Discovery would reach them only after this module.
import_module("django.contrib.auth.admin")
import_module("django_otp.plugins.otp_totp.admin")
admin.site.unregister([User, Group, TOTPDevice])
