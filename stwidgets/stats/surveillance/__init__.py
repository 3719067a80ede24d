"""Alarms: whether something is starting now."""
