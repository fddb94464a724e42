"""The command line: it only reads arguments, and prints."""
