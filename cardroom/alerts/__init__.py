"""Tells the room by e-mail what it would otherwise have to look for."""
