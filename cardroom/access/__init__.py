"""Who may do what: roles, tokens, logins and their trail."""
