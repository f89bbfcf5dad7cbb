"""Tables to an instance or a schedule."""
