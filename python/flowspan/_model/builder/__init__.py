"""A shop that is stated piece by piece, by names."""
