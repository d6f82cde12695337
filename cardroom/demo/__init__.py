"""The demo: an invented room, its books, and what an accountant would read first."""
