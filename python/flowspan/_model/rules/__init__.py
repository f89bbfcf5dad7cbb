"""One module for each shop rule: its keys, their validation, and its part in replanning."""
