"""Smooth and proximable terms."""
