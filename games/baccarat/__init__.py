"""EZ Baccarat: no commission, and Banker pushes when it wins with a three-card 7."""
