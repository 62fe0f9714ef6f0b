"""The `mmrlrp` command: one thin file for each subcommand."""
