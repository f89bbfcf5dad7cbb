"""Files to instances and schedules, and back. Each format is loaded when it is needed."""
