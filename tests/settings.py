"""The real settings, in a home that lasts for one test process."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

from cardroom.installation.embedded_postgres import Server

for name in list(os.environ):
    if name == "DATABASE_URL" or name.startswith(("CARDROOM_", "CELERY_", "PG")):
        del os.environ[name]

TEST_HOME = Path(tempfile.mkdtemp(prefix="cardroom-tests-")).resolve()
os.environ["CARDROOM_HOME"] = str(TEST_HOME)
os.environ["CELERY_BROKER_URL"] = "memory://"
atexit.register(shutil.rmtree, TEST_HOME, ignore_errors=True)
atexit.register(Server(TEST_HOME).stop)

from cardroom.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
