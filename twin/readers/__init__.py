"""Readers of users' files. Text goes through `text`, and every table through `table`."""
