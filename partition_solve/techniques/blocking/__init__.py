"""``blocking``: clusters with narrow interfaces are solved apart, and then reconciled."""
