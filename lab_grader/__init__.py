"""The `labs` command: grading a class, and building and handing out the course."""

from pathlib import Path

import lab_helpers

PACKAGE_FOLDERS = Path(lab_helpers.__file__).parent, Path(__file__).parent
