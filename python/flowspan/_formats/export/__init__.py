"""Instances and schedules to rows of cells."""
