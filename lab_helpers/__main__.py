"""`python -m lab_helpers`, for where the `labs` command is not on the PATH."""

from lab_grader.cli import main

main()
