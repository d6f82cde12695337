"""One module for each command, named for it (`import_` is `import`, `what_if` is `what-if`).

The first line of a module's docstring is its help. It defines `add_arguments(parser)` and
`run(args)`, which returns the exit status. A command that needs the database calls
`cardroom.installation.startup.open_books()` and imports Django code after that.
"""
