"""Scenarios, jobs and results in SQLite."""
