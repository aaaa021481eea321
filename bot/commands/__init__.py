"""The subcommands of `backchannel`. Each module here exports one click `command`, named after it."""
