"""Calls to the operating system: processes, memory, quotas and sockets."""
