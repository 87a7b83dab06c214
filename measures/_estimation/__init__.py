"""Fitting laws to field records, and what their uncertainty does to the measures."""
