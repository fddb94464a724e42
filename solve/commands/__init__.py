"""The commands: reading their arguments, running them under signals and limits, and printing."""
