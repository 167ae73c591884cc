"""A results folder is one assignment. What it remembers, and how it tells the next one."""
