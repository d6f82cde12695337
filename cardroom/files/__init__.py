"""The one reader of users' files: text, hand histories, sheets and counts."""
