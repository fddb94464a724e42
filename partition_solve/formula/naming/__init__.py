"""The names that users give to variables."""
