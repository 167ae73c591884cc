"""Runs submissions in confined processes, and brings back what was observed."""
