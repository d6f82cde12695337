"""Invented play at any table: the patrons, the bank and the shoe. A seed fixes it all."""
