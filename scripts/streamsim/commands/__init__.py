"""The subcommands. Each module has `add_arguments` and `execute`; its docstring is its help."""
