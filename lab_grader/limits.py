"""Every limit on a submission. docs/isolation.md lists them for instructors."""

MB = 1024 * 1024

FILE_BYTES = 200 * MB  # one file, or all that one student's zip unpacks to
# An archive as it is, with any `.git` or `.venv`, which are never read.
ARCHIVE_BYTES = 1_000 * MB
ARCHIVE_ENTRIES = 200_000
TAR_BYTES = 2_000 * MB  # once decompressed: a tar must be read through to be listed
CODE_CHARACTERS = 20 * MB
DATA_BYTES = 20 * MB  # one student's data files together
JSON_VALUES = 10_000_000  # a million printed lines are a million values
FILES_PER_STUDENT = 1_000
PROGRAMS_PER_STUDENT = 40  # notebooks and scripts among those files
ZIP_DEPTH = 3  # zips inside a student's zip
FOLDER_DEPTH = 20
DOWNLOAD_ENTRIES = 50_000
DOWNLOAD_BYTES = 20_000 * MB

# Seconds of processor time or of being blocked. Waiting for a busy machine does not count.
STATEMENT_SECONDS = 1.5
HURRIED_SECONDS = 0.25  # for a statement, once LOST_STATEMENTS have hung or crashed
PATIENCE = 4  # multiplies both, when a file that lost marks after a timeout is run again
TASK_SECONDS = 6.0
IMPORT_SECONDS = 10.0
FILE_SECONDS = 60.0
RESTARTS = 50
LOST_STATEMENTS = 2
RETRIES = 10  # rounds of running again what failed for want of the code below it
# Past these, for one exercise, no more of its drafts are tried: only its last version.
LOST_VERSIONS = 3
VERSIONS_SECONDS = 3.0

MEMORY_BYTES = 1024 * MB
WRITTEN_FILE_BYTES = 32 * MB  # also bounds what a run can report back
SCRATCH_BYTES = 256 * MB
SCRATCH_ENTRIES = 2_000
SCRATCH_FILLS = 20  # the two limits above are for one step; this many times them, for all
NOTES = 12
