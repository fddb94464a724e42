"""Binary decision diagrams (oxidd): variable orders, bucket elimination and counting."""
