"""Cards, money, rules and the replay of a round. Pure: no database and no clock."""
