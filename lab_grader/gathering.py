"""Adds what a command names to a results folder, and chooses the assignment that it belongs to."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from lab_grader.archives import is_archive
from lab_grader.attempts import Work, read_class
from lab_grader.autograde import Autograder, side_by_side
from lab_grader.errors import UserError
from lab_grader.folder import INCOMING, Folder, earlier_folders, load, with_distinct_ids
from lab_grader.records import Identity, Submission, Summary
from lab_grader.runner.launcher import Launcher
from lab_grader.scheme import WRONG_LAB, answers_other_labs, common_labs, lab_names
from lab_grader.scores import check_submission
from lab_grader.sources import Copies, Source
from lab_grader.submissions import Fingerprint, fingerprint, stem
from lab_grader.upload import Gradebook, read_gradebook
from lab_helpers.wording import listed, printable


@dataclass(frozen=True)
class Request:
    """One `labs grade` command. What it leaves out comes from the folder."""

    paths: Sequence[Path]
    out: Path
    labs: Sequence[int] | None = None
    seed: int | None = None
    gradebook: Path | None = None
    column: str | None = None
    written: float | None = None
    points: Mapping[str, float] = field(default_factory=dict)
    withdraw: Sequence[str] = ()
    rejudge: bool = False


class Gathering:
    """Nothing in the folder is changed here: new copies wait until the run is accepted."""

    def __init__(
        self, request: Request, launcher: Launcher, open_files: ExitStack, summary: Summary
    ) -> None:
        self._request, self._launcher = request, launcher
        self._remarks, self._facts = summary.remarks, summary.facts
        self.present = self.folder = load(request.out)
        self.copies = Copies(request.out / INCOMING, open_files)
        self.new_files: list[Path] = []  # named alone, and not known to the folder
        self.gradebook_is_new = False
        self._answered: dict[str, list[set[int]]] = {}  # by copy: the labs of each student

    def gather(self) -> tuple[list[Work], Gradebook | None]:
        request, copies = self._request, self.copies
        if any(path.resolve() == request.out.resolve() for path in request.paths):
            raise UserError("--out must not be the folder of submissions. Choose a new folder.")
        named = read_gradebook(request.gradebook) if request.gradebook else None
        remembered = self.present.settings.gradebook
        gradebooks = [request.gradebook, remembered.origin if remembered else None]
        copies.leave_out = [request.out, *filter(None, gradebooks)]
        roster = named or self._gradebook([])
        copies.known_ids = roster.ids if roster else ()
        downloads, files = self._named()
        self.folder = self._assignment_for(downloads, files)
        self._apply_options()
        if named:
            self._use_gradebook(named)
        gradebook = named or self._gradebook(self._facts)
        self._keep_released_results()
        self._read_again({each.origin for each in downloads})
        self._add_downloads(downloads)
        self._place_released_regrades()
        self._add_files(files)
        for name in dict.fromkeys(request.withdraw):
            self._withdraw(name)
        works = sorted(self._class().values(), key=lambda each: sort_key(each.who))
        if not works and request.paths:
            raise UserError(f"There are no submissions in {', '.join(map(str, request.paths))}.")
        if not works:
            raise UserError(
                f"{request.out} remembers no run. Name the submissions: labs grade PATH --out "
                f"{request.out}"
            )
        people = gradebook.people([each.who for each in works]) if gradebook else {}
        for work in works:  # an earlier gradebook may have listed another section
            person, before = people.get(work.who.id), self.folder.students.get(work.who.id, {})
            name = printable(person.name) if person else before.get("full_name", "")
            work.login = printable(person.login) if person else before.get("login", "")
            work.who = replace(work.who, full_name=name)
        self._tell_of(works)
        return works, gradebook

    def _named(self) -> tuple[list[Source], list[Path]]:
        """Copies of the downloads, and the lone files. An archive with a student's id is a file."""
        paths = list({path.resolve(): path for path in self._request.paths}.values())
        for path in paths:
            if not path.exists():
                raise UserError(f"{path} does not exist.")
        known = {each.origin for each in self.present.settings.sources if each.kind == "download"}
        ids, downloads, files = set(self.present.students), [], []
        for path in paths:
            is_a_students = stem(path.name) in ids and path.resolve() not in known
            if path.is_dir() or (is_archive(path.name) and not is_a_students):
                source = self.copies.of_path(
                    "folder" if path.is_dir() else "download", path, self._scratch
                )
                if students := self._students(source):
                    downloads.append(source)
                    ids.update(each.who.id for each in students)
                elif len(paths) == 1:
                    raise UserError(f"There are no submissions in {path}.")
            else:
                files.append(path)
        return downloads, files

    @property
    def _scratch(self) -> Path:
        """Where a new assignment is put together."""
        return self._request.out / INCOMING / "new"

    def _assignment_for(self, downloads: Sequence[Source], files: Sequence[Path]) -> Folder:
        """The folder's own, unless the work or --lab is for other labs."""
        present, wanted = self.present, self._request.labs
        labs, earlier = present.settings.labs, earlier_folders(present.path)
        work = list(downloads)
        if not downloads and len(files) > 1 and present.settings.loose_files:
            paths = with_distinct_ids([path.resolve() for path in files], {})
            work = [self.copies.of_loose_files(paths, self._scratch)]
        is_new = not all(_holds(present, source) for source in work)
        if wanted and labs and set(wanted).isdisjoint(labs):
            is_other = True
        else:
            is_other = (
                bool(labs) and is_new and answers_other_labs(self._labs_in(work), wanted or labs)
            )
            if is_other and wanted:
                found = lab_names(common_labs(self._labs_in(work)))
                raise UserError(
                    f"This work answers {found}, but --lab names {lab_names(wanted)}. Correct one "
                    "of them."
                )
        if not is_other and not present.is_empty:
            # An earlier release set a second section aside, though it had the same labs.
            is_back = (
                each for each in earlier if each.settings.labs == labs and _came_from(each, work)
            )
            return present if _came_from(present, work) else next(is_back, present)
        for folder in sorted(earlier, key=lambda each: not _came_from(each, work)):
            if wanted:
                fits = not set(wanted).isdisjoint(folder.settings.labs)
            else:
                fits = any(self._labs_in(work)) and not answers_other_labs(
                    self._labs_in(work), folder.settings.labs
                )
            if fits and (not _has_the_wrong_lab(folder) or _came_from(folder, work)):
                return folder
        if present.is_empty or (_has_the_wrong_lab(present) and wanted and not (is_new or files)):
            return present
        new = Folder(self._scratch)
        if not self._request.paths:  # the same downloads, for other labs
            new.settings.loose_files = present.settings.loose_files
            for source in present.settings.sources:
                if source.kind in ("download", "folder", "files"):
                    new.settings.sources.append(self.copies.again(source, present.path))
        return new

    def _apply_options(self) -> None:
        request, settings = self._request, self.folder.settings
        if request.labs:
            settings.labs, settings.labs_are_default = list(request.labs), False
        if request.seed is not None:
            settings.seed = request.seed
        if request.written is not None:
            settings.written = request.written or None
        if request.column and not (request.gradebook or settings.gradebook):
            raise UserError(
                "--column names a column of the gradebook, so it needs --gradebook too."
            )
        settings.column = request.column or settings.column
        settings.points |= request.points

    def _gradebook(self, facts: list[str]) -> Gradebook | None:
        """The remembered one as it is now, or else the folder's copy."""
        source = self.folder.settings.gradebook
        if source and source.origin and self._is_still_there(source.origin):
            try:
                gradebook = read_gradebook(source.origin)
                has_copy = (self.folder.path / source.copy).is_file()
                copy = self._copy_of_gradebook() if has_copy else None
                if copy and not gradebook.is_a_version_of(copy, self.folder.settings.column_filled):
                    raise UserError(f"{source.origin} is now the export of something else.")
                self._use_gradebook(gradebook)
                return gradebook
            except UserError as error:
                facts.append(f"{error} The folder's copy is used, if it has one.")
        return self._copy_of_gradebook()

    def _copy_of_gradebook(self) -> Gradebook | None:
        source = self.folder.settings.gradebook
        if not (source and source.copy):
            return None
        gradebook = read_gradebook(self.copies.path(source, self.folder.path))
        return replace(gradebook, path=Path(source.name))

    def _use_gradebook(self, gradebook: Gradebook) -> None:
        settings = self.folder.settings
        old, new = (
            settings.gradebook,
            self.copies.of_path("gradebook", gradebook.path, self.folder.path),
        )
        if not old or old.digest != new.digest:
            self.gradebook_is_new = True
            with suppress(UserError):  # its copy was deleted
                copy = self._copy_of_gradebook()
                if old and copy and copy.ids.isdisjoint(gradebook.ids):
                    settings.other_gradebooks.insert(
                        0, replace(old, column=settings.column_filled or "")
                    )
        settings.gradebook = new

    def _keep_released_results(self) -> None:
        """They stand for the students whose downloads are no longer where they were."""
        folder = self.folder
        if folder.is_released_format and folder.results:
            source = self.copies.of_path("results", folder.path / "results.json", folder.path)
            sources = folder.settings.sources
            gone = [
                number
                for number, each in enumerate(sources)
                if not each.copy and each.origin and not each.origin.exists()
            ]
            sources.insert(max(gone, default=0), replace(source, origin=None))

    def _read_again(self, named: Collection[Path | None]) -> None:
        """A download or a folder that is still where it was may have changed."""
        settings = self.folder.settings
        latest = {s.origin: s for s in settings.sources if s.kind in ("download", "folder")}
        for origin, known in latest.items():
            if origin is None or origin in named or not self._is_still_there(origin):
                continue
            try:
                source = self.copies.of_path(known.kind, origin, self.folder.path)
                if source.digest == known.digest:
                    continue
                if settings.labs and answers_other_labs(
                    answered := self._labs_in([source]), settings.labs
                ):
                    raise UserError(
                        f"{origin} now holds work on {lab_names(common_labs(answered))}."
                    )
                self._add(source)
            except UserError as error:
                self._facts.append(f"{error} It was not read again.")

    def _add_downloads(self, downloads: Sequence[Source]) -> None:
        """Of those named together, the one with the newest file is seen last."""

        def newest_file(source: Source) -> tuple[float, float]:
            inside = [upload.saved for each in self._students(source) for upload in each.uploads]
            return max(inside, default=0), source.origin.stat().st_mtime if source.origin else 0

        alone: set[str] = set()  # as with `labs grade */`, where every folder holds a lab1.ipynb
        known = {each.origin: each for each in self.folder.settings.sources if each.copy}
        for source in downloads:
            ids = [each.who.id for each in self._students(source) if not each.who.lms]
            if source.origin in known:
                source.ids = known[source.origin].ids
            elif len(ids) == 1 and not ids[0].isdigit():
                is_split = any(key.endswith(f"/{ids[0]}") for key in self.folder.students)
                if ids[0] in alone or (is_split and not self.folder.is_released_format):
                    source.ids = {ids[0]: f"{Path(source.name).stem}/{ids[0]}"}
            alone.update(ids if len(ids) == 1 else ())
        for source in sorted(downloads, key=newest_file):
            self._add(source)
            self._bring_back(self._students(source))

    def _add(self, source: Source) -> None:
        sources = self.folder.settings.sources
        same_place = [each for each in sources if each.place == source.place]
        # An earlier release took a name that is in two folders for two students.
        prefixed = {
            each.who.id: f"{Path(source.name).stem}/{each.who.id}"
            for each in self._students(source)
        }
        source.ids = source.ids | {
            key: new for key, new in prefixed.items() if new in self.folder.students
        }
        if same_place and not same_place[-1].copy:
            sources[sources.index(same_place[-1])] = source
        elif same_place and same_place[-1].digest == source.digest:
            return
        elif moved := [each for each in sources if each.digest == source.digest and not same_place]:
            if moved[-1].ids == source.ids:
                moved[-1].origin = source.origin
                return
            sources.append(source)
        else:
            sources.append(source)
        self._remarks += [
            f"{stray.name} belongs to no student in the download."
            for stray in self.copies.students(source, self.folder.path)[1]
        ]

    def _add_files(self, files: Sequence[Path]) -> None:
        """Beside a download, each is for the student whose id it bears. Alone, they are a class."""
        folder, settings = self.folder, self.folder.settings
        graded = {name for each in folder.students.values() for name in each.get("files", [])}
        has_download = any(each.kind in ("download", "folder") for each in settings.sources)
        if not has_download and not settings.loose_files and graded:  # from version 1.0
            has_download = graded.isdisjoint(path.name for path in files)
        loose = [
            p.resolve() for p in files if not has_download or p.resolve() in settings.loose_files
        ]
        if not folder.is_empty and (settings.loose_files or not folder.is_released_format):
            self.new_files += [path for path in loose if path not in settings.loose_files]
        settings.loose_files = with_distinct_ids(loose, settings.loose_files)
        if there := {path: key for path, key in settings.loose_files.items() if path.exists()}:
            self._add(self.copies.of_loose_files(there, folder.path))
        for path in files:
            if path.resolve() not in loose:
                source = self.copies.of_path("regrade", path, folder.path)
                settings.sources = [each for each in settings.sources if each.copy != source.copy]
                settings.sources.append(source)
                self.new_files.append(path.resolve())
                self._bring_back(self._students(source))

    def _place_released_regrades(self) -> None:
        """Version 1.1 kept a regrade file in force while the work under it was the same."""
        sources = self.folder.settings.sources
        for source in [each for each in sources if each.in_place_of]:
            work = self._class()[next(iter(source.ids.values()))]
            own = [a for a in work.as_found if a.source.kind in ("download", "folder")]
            if own:
                distinct = {each.fingerprint: each.files for each in own}.values()
                is_same = source.in_place_of in (
                    fingerprint(*distinct),
                    fingerprint(*(a.files for a in own)),
                )
                source.in_place_of = ""
                sources.remove(source)
                sources.insert(len(sources) if is_same else sources.index(own[-1].source), source)

    def _withdraw(self, name: str) -> None:
        """`name` is a student's id, or the name of a file or a download."""
        settings, students = self.folder.settings, self._class(but=name)
        work, named = students.get(name), {path.resolve() for path in self._request.paths}
        if work:
            first = next(
                (a.source.origin for a in work.as_found if a.source.kind != "results"), None
            )
            attempts = [
                attempt
                for attempt in work.as_found
                if attempt.source.kind == "regrade"
                or work.has_left
                or (
                    not attempt.submission.who.lms
                    and attempt.source.origin != first
                    and attempt.source.kind != "results"
                )
            ]
            sources = [each.source for each in attempts if work.attempts[-1] in attempts]
        else:
            attempts, sources = [], _called(settings.sources, name)
        if not sources:
            regraded = [
                w.who.id for w in students.values() if w.attempts[-1].source.kind == "regrade"
            ]
            downloads = [s.name for s in settings.sources if s.kind in ("download", "folder")]
            raise UserError(
                f"--withdraw {name} names no regrade or download. Choose from: "
                f"{listed([*regraded, *dict.fromkeys(downloads)]) or 'none'}."
            )
        if clash := [
            each.origin for each in sources if each.origin in named and not (work and work.has_left)
        ]:
            raise UserError(f"{clash[0]} is both named and withdrawn. Leave one out.")
        settings.withdrawn += [
            [name, a.fingerprint] for a in attempts if a.source.kind != "regrade"
        ]
        dropped = [each for each in sources if each.kind == "regrade" or not work]
        settings.sources = [each for each in settings.sources if each not in dropped]
        self._remarks.append(
            f"The work of {name} in {sources[-1].name} is withdrawn."
            if work
            else f"{name} is withdrawn."
        )

    def _bring_back(self, submissions: Sequence[Submission]) -> None:
        """Work that is named again is no longer withdrawn."""
        ids, settings = {each.who.id for each in submissions}, self.folder.settings
        settings.withdrawn = [each for each in settings.withdrawn if each[0] not in ids]

    def _tell_of(self, works: Sequence[Work]) -> None:
        if left := [each.who.label for each in works if each.has_left]:
            self._remarks.append(
                f"Kept, though their files are no longer where they were ({len(left)}): "
                f"{listed(left)}. Name their download, or remove one with --withdraw ID."
            )
        for work in works:
            *older, newest = [
                each for each in work.attempts if not each.submission.stored
            ] or work.attempts
            source, before = newest.source, self.folder.students.get(work.who.id, {})
            if source.kind == "regrade" and source.origin and source.origin not in self.new_files:
                with suppress(OSError):
                    if (
                        source.origin.read_bytes()
                        != self.copies.path(source, self.folder.path).read_bytes()
                    ):
                        self._remarks.append(
                            f"{source.origin} has changed since it was copied. Name it again to "
                            "grade it as it is now."
                        )
            elif (
                older
                and source.kind != "regrade"
                and before.get("fingerprint") != newest.fingerprint
            ):
                previous = older[-1].source
                if previous.kind == "regrade":
                    self._remarks.append(
                        f"{work.who.label} has a new submission, so {previous.name} no longer "
                        "counts."
                    )
                elif previous.origin != source.origin and not work.who.lms:
                    self._remarks.append(
                        f"{work.who.label} is in {previous.name} and in {source.name}, and was "
                        f"taken for one student, whose newest work is in {source.name}. If they "
                        "are two, rename one."
                    )

    def _class(self, but: str = "") -> dict[str, Work]:
        """`but` names a source to leave out, whose copy may be missing."""
        settings = self.folder.settings
        left_out = _called(settings.sources, but)
        sources = [each for each in settings.sources if each.copy and each not in left_out]
        return read_class([(each, self._students(each)) for each in sources], settings.withdrawn)

    def _students(self, source: Source) -> list[Submission]:
        return self.copies.students(source, self.folder.path)[0]

    def _labs_in(self, sources: Sequence[Source]) -> list[set[int]]:
        """The labs that each student answers. Files that the folder has graded are not run."""
        autograder = Autograder(self._launcher, 0)

        def labs_of(submission: Submission) -> set[int]:
            before = self.folder.students.get(submission.who.id, {})
            if before.get("fingerprint") == fingerprint(Fingerprint(submission.uploads)):
                return set(self.folder.settings.labs) if before["exercises"] else set()
            return check_submission(submission, autograder).labs

        for source in sources:
            if source.copy not in self._answered:
                with closing(
                    side_by_side(labs_of, self._students(source), self._launcher)
                ) as found:
                    self._answered[source.copy] = list(found)
        return [labs for source in sources for labs in self._answered[source.copy]]

    def _is_still_there(self, origin: Path) -> bool:
        return origin.exists() and origin != (self._request.out / "upload.csv").resolve()


def sort_key(who: Identity) -> str:
    return (who.name or who.id).casefold()


def _called(sources: Sequence[Source], name: str) -> list[Source]:
    """Those from that path, or else those with that name."""
    found = [each for each in sources if name and each.origin == Path(name).resolve()]
    found = found or [each for each in sources if each.origin and each.name == Path(name).name]
    if len(origins := sorted({str(each.origin) for each in found})) > 1:
        raise UserError(f"--withdraw {name} could be {' or '.join(origins)}. Give the whole path.")
    return found


def _holds(folder: Folder, source: Source) -> bool:
    return any(each.digest == source.digest for each in folder.settings.sources)


def _came_from(folder: Folder, sources: Sequence[Source]) -> bool:
    """Whether it has one of these downloads or, in an earlier release's format, its path."""
    paths = {each.origin for each in folder.settings.sources if not each.copy}
    return any(_holds(folder, each) or each.origin in paths for each in sources)


def _has_the_wrong_lab(folder: Folder) -> bool:
    return any(each.get("held") == WRONG_LAB for each in folder.students.values())
