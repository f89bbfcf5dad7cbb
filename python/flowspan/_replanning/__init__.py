"""A new plan when things have changed."""
