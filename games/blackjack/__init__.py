"""The blackjack family: its four games, their side bets, odds and simulator."""
