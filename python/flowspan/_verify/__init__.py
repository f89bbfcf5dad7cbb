"""The checker and the reference timing: plain Python that shares no logic with the engine."""
