"""The admin site: its shell, and a module in `pages` for each job."""
