"""The solving service, and its Python client."""
