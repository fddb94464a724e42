"""The queue: jobs on disk, and the processes that run them."""
