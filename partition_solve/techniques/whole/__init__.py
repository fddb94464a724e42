"""``whole``: engines on the undivided problem: `sharing` Kissats, or `lone` engines."""
