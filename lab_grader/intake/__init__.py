"""From paths and downloads to students, and from their files to cells. Runs no code."""
