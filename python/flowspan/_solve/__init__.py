"""The methods, and the calls that run them."""
