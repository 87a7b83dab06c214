"""Decisions, goals and the searches over them."""
