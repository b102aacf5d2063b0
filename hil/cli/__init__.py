"""The `hil` command. Each module imports its heavy dependencies inside its commands."""
