"""The `labs` command: grading a class, and building and handing out the course."""

import os

import lab_helpers

# A portable worker imports no pathlib, which would add a tenth to the time of its start.
PACKAGE_FOLDERS = os.path.dirname(lab_helpers.__file__), os.path.dirname(__file__)
