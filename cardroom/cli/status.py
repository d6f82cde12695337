"""The exit statuses of every command."""

DONE, FAILED, WRONG_USAGE = 0, 1, 2
