"""Runs a file in a confined process, the worker, and brings back what it observed."""
