"""A student's own folder of labs."""

import os
import sysconfig
from pathlib import Path

from lab_helpers.errors import UserError
from lab_helpers.files import replacing
from lab_helpers.handouts import handouts

DEFAULT = Path("my-labs")


def usual_folder() -> Path:
    """The current folder if the labs are in it, so that they are not copied a level deeper."""
    return Path() if any(Path(each.name).exists() for each in handouts()) else DEFAULT


def copy_missing(folder: Path) -> list[str]:
    """Copy in the labs that are not there. A file that exists is never touched."""
    if folder.exists() and not folder.is_dir():
        raise UserError(f"{folder} is a file. Name a folder for the labs.")
    folder.mkdir(parents=True, exist_ok=True)
    missing = [each for each in handouts() if not os.path.lexists(folder / each.name)]
    for handout in missing:
        with replacing(folder / handout.name) as file:
            file.write(handout.read_bytes())
    return [each.name for each in missing]


def launch(folder: Path) -> None:
    """JupyterLab at the first lab: on this machine only, and with its usual token."""
    try:
        from jupyterlab.labapp import LabApp
    except ImportError:
        raise UserError("JupyterLab is not installed. Install it, or add --no-launch.") from None
    # So that `labs` works in JupyterLab's terminal, even if no environment was activated.
    os.environ["PATH"] = os.pathsep.join(
        [sysconfig.get_path("scripts"), os.environ.get("PATH", "")]
    )
    os.chdir(folder)
    options = ["--ip=127.0.0.1", f"--ServerApp.root_dir={Path.cwd()}"]
    options += [f"--LabApp.default_url=/lab/tree/{handouts()[0].name}"]
    options += ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    LabApp.launch_instance(options)
