"""The mixed-integer program. PuLP is loaded on first use."""
