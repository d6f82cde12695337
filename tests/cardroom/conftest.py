import pytest
from django.contrib.auth.models import Group, User
from django.test import Client


@pytest.fixture
def as_(db):
    """A client logged in with this role."""

    def log_in(role, name=None):
        user, _ = User.objects.get_or_create(username=name or role, defaults={"is_staff": True})
        user.groups.add(Group.objects.get_or_create(name=role)[0])
        client = Client()
        client.force_login(user)
        return client

    return log_in
