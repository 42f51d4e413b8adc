"""`--watch`: does a job again whenever one of its files is saved, in workers that stay warm."""

import contextlib
import os
import sys
import time
import traceback
from collections.abc import Iterator
from pathlib import Path

import watchfiles

from benchmarks import PACKAGES, ROOT
from benchmarks.commands import terminal
from benchmarks.commands.compare import CompareJob
from benchmarks.commands.report import ComparisonReport, report
from benchmarks.commands.run import RunJob, RunResult
from benchmarks.measuring.tracebacks import users_frames
from benchmarks.reports.content import Table
from benchmarks.reports.output.rendering import drawing_only_while
from benchmarks.results.folder import Folder, FolderPath
from benchmarks.running.grid import Execution
from benchmarks.study.inputs import Inputs
from benchmarks.study.plugins.reads import stamp
from problems.errors import InputError

QUIET_MILLISECONDS = 25  # an editor has finished saving once the folder has been still for this long
EMPTY_SECONDS = 2.0  # a save empties the file first, so one that is empty gets this long to be filled
LOOK_SECONDS = 0.25  # between two looks at the files, for a change of which the system gave no notice
IDLE_SECONDS = 2.0  # after this long without a save, the figures' files are drawn


class _Outdated(BaseException):
    """A file was saved while its old version ran. It is no `Exception`, so that nothing takes it for a result."""


def _times(paths: list[Path]) -> dict[Path, int]:
    times = {}
    for path in paths:
        with contextlib.suppress(OSError):
            times[path] = path.stat().st_mtime_ns
    return times


def _is_being_saved(path: Path) -> bool:
    try:
        status = path.stat()
    except OSError:
        return False
    patience = QUIET_MILLISECONDS / 1000 if status.st_size else EMPTY_SECONDS
    return path.is_file() and abs(time.time() - status.st_mtime) < patience


def _wait_until_saved(paths: list[Path]) -> None:
    """Let the saves of these files end, so that none is read with only a part of its text."""
    deadline = time.monotonic() + EMPTY_SECONDS
    while any(map(_is_being_saved, paths)) and time.monotonic() < deadline:
        time.sleep(QUIET_MILLISECONDS / 1000)


def _files_in(error: BaseException | None) -> Iterator[Path]:
    """Yield the user's files that an error names, or one that led to it."""
    while error:
        yield from (Path(frame.filename) for frame in users_frames(traceback.extract_tb(error.__traceback__)))
        if isinstance(error, SyntaxError) and error.filename:
            yield Path(error.filename)
        error = error.__context__


class _Files:
    """The files of one round, each as it was when the round read it. The cells' own `outputs` are left out."""

    def __init__(self, earlier: list[Path], outputs: set[Path]) -> None:
        self._outputs = outputs
        self.inputs = Inputs()
        self._earlier = {path: stamp(path) for path in earlier}
        self._times: dict[Path, int] = {}
        self._looked = time.monotonic()

    @property
    def stamps(self) -> dict[Path, str]:
        # A stored cell may name a helper that has gone, or that only a cluster's worker has. No run would mend that.
        late = {Path(path): known for path, known in self.inputs.late_helpers.items() if Path(path).is_file()}
        stamps = self.inputs.opened | late | self.inputs.stamps
        return {path: known for path, known in stamps.items() if path not in self._outputs}

    def widen(self, error: BaseException | None = None) -> None:
        """After a failure, also watch what the round may not have got to: the last round's files, and neighbours."""
        self.inputs.stamps = self._earlier | self.inputs.stamps
        for path in _files_in(error):
            self.inputs.note(path)
        for folder in {path.parent for path in self.stamps if path.suffix == ".py"}:
            for path in (folder, *folder.glob("*.py")):
                self.inputs.note(path)

    def settle(self) -> None:
        """From now on a save counts even if it changes nothing, so that it tries a failed cell again."""
        self._times = _times([path for path in self.stamps if path.is_file()])

    def changed(self) -> list[Path]:
        times = _times(list(self._times))
        return [
            path
            for path, known in self.stamps.items()
            if stamp(path) != known or times.get(path) != self._times.get(path)
        ]

    def require_unchanged(self) -> None:
        if self.changed():
            raise _Outdated

    def look_now_and_then(self) -> None:
        if time.monotonic() - self._looked > LOOK_SECONDS:
            self._looked = time.monotonic()
            self.require_unchanged()

    def wait(self, seconds: float) -> list[Path]:
        """Return the files that have changed, as soon as there are any, or none after these `seconds`."""
        deadline = time.monotonic() + seconds
        folders = {path.parent for path in self.stamps if path.parent.is_dir()} or {Path.cwd()}
        longest = int(1000 * LOOK_SECONDS)
        notices = watchfiles.watch(
            *folders,
            watch_filter=None,
            recursive=False,
            step=QUIET_MILLISECONDS,
            debounce=longest,
            rust_timeout=longest,
            yield_on_timeout=True,
        )
        with contextlib.closing(notices):
            while not (changed := self.changed()) and time.monotonic() < deadline:
                try:
                    next(notices)
                except Exception:  # no watches are left, a folder has gone, or watchfiles cannot take a name or a link
                    time.sleep(LOOK_SECONDS)
        return changed


class _Loop:
    def __init__(self, job: RunJob | CompareJob, out: FolderPath | None, execution: Execution) -> None:
        self._job = job
        self._out = out
        self._execution = execution
        self._outputs: set[Path] = set()
        self._suspects: set[Path] = set()  # the files that changed during the last round
        self._files = _Files([], self._outputs)
        self._last: Table | None = None
        self._undrawn: Folder | None = None  # the folder whose figures have no files yet
        self._own = _times([path for package in PACKAGES for path in (ROOT / package).rglob("*.py")])

    def _restart_if_splitbench_changed(self) -> None:
        """Start afresh after an edit to a bundled solver or to the harness, since this process has the old code."""
        if _times(list(self._own)) != self._own:
            print("The source of splitbench has changed, so it starts again.", flush=True)
            self._execution.close()
            _wait_until_saved(list(self._own))
            os.execv(sys.executable, sys.orig_argv)

    def _show(self, result: RunResult | ComparisonReport) -> None:
        if isinstance(result, ComparisonReport):
            self._last = terminal.print_comparison(result, self._last)
            has_faults = bool(result.faults)
        else:
            self._last = terminal.print_run(result, self._last)
            has_faults = bool((result.runs["traceback"] != "").any())
            print(f"Report: {result.page}")
        if has_faults:
            self._files.widen()
        self._undrawn = Folder(result.folder)

    def _perform(self) -> RunResult | ComparisonReport:
        """Do the job. Neither its result nor its error counts if a file has been saved since it was read."""
        try:
            with drawing_only_while(lambda: False):
                result = self._job.perform(self._out, self._execution, self._files.inputs)
        except InputError:
            self._files.require_unchanged()
            raise
        self._files.require_unchanged()
        return result

    def round(self) -> bool:
        """Do the job once, and tell whether it came to an end. It is dropped if a file that it has read is saved."""
        self._restart_if_splitbench_changed()
        earlier = list(self._files.stamps)
        _wait_until_saved(earlier)
        files = self._files = _Files(earlier, self._outputs)
        suspects, self._suspects = self._suspects, set()
        self._execution.meanwhile = files.look_now_and_then
        try:
            self._show(self._perform())
            self._execution.force = False
        except _Outdated:
            self._undrawn = None
            self._execution.close()  # its workers are busy with the old code
            print("A file was saved meanwhile, so that run is dropped.")
            self._suspects = {path for path in files.changed() if path in files.inputs.path_parameters}
            for path in suspects & self._suspects:  # or else it would start one round after another
                self._outputs.add(path)
                print(f"{path.name} changes whenever the cells run, so it is no longer watched.")
            return False
        except InputError as error:
            files.widen(error)
            if not files.stamps:  # no save could mend it
                raise
            print(f"splitbench: {error}", file=sys.stderr)
            if self._last:
                print("There is no new result, so the last one is from before this save.")
        files.settle()
        return True

    def draw(self, is_last: bool = False) -> None:
        """Draw the files of the figures, which the page does not need. Unless it `is_last`, a save cuts that short."""

        def may_go_on() -> bool:
            return is_last or not self._files.changed()

        if self._undrawn:
            with contextlib.suppress(InputError), self._undrawn.locked(), drawing_only_while(may_go_on):
                report(self._undrawn, None, None)
            if may_go_on():
                self._undrawn = None

    def wait(self) -> None:
        print("Watching for a save. Ctrl-C ends this.", flush=True)
        while not (changed := self._files.wait(IDLE_SECONDS)):
            self._restart_if_splitbench_changed()
            self.draw()
        print(f"\n{time.strftime('%H:%M:%S')} Saved: {', '.join(path.name for path in changed)}", flush=True)


def watch(job: RunJob | CompareJob, out: FolderPath | None, execution: Execution) -> None:
    """Do the `job` now and after each save, until Ctrl-C."""
    sys.dont_write_bytecode = True  # as in a worker, since bytecode can hide an edit within the same second
    execution.stays_warm = True
    loop = _Loop(job, out, execution)
    with contextlib.closing(execution):
        while True:
            if not loop.round():
                continue
            try:
                loop.wait()
            except KeyboardInterrupt:
                return loop.draw(is_last=True)
