"""The marking page: one question or task across the class, an answer at a time."""
