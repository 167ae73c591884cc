"""The `labs` command."""

from pathlib import Path

import typer

from lab_helpers import authoring

app = typer.Typer()


@app.command()
def build(lab: str = typer.Option(...), check: bool = False) -> None:
    labs = [int(each) for each in lab.split(",")]
    print(authoring.build(authoring.find_course(Path.cwd()), labs, not check))


@app.command()
def rerun(lab: str = typer.Option(...), update: bool = False) -> None:
    course, labs = authoring.find_course(Path.cwd()), [int(each) for each in lab.split(",")]
    if update:
        authoring.build(course, labs)
        for script in authoring.lab_scripts(course, labs):
            authoring.refresh_outputs(script)
    elif not authoring.rerun(course, labs):
        raise typer.Exit(1)


def main() -> None:
    app()
