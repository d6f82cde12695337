"""Invented blackjack: sensible patrons, a lawful deal, and errors to plant in it."""
