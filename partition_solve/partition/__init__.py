"""What can be known of a formula without solving it: its clusters, circuit and symmetries."""
