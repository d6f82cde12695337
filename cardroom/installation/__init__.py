"""The home folder and the database, and how they are started."""
