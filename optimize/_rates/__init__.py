"""Continuous decisions: tuning them inside a discrete design, and bounding what any of their values can give."""
