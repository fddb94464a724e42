"""The HTTP side of the service, and its page. It only stores and fetches."""
