"""The one door to the Rust extension, which imports nothing of the package."""

from flowspan import _core as core

__all__ = ["core"]
