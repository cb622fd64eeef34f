"""Builds the workloads with Pada, GNAT and Go, and takes one sample of a program at a time."""

import enum
import os
import select
import shutil
import signal
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).resolve().parent
WORKLOADS = BENCH / "workloads"
TIME_LIMIT_SECONDS = 300
SETTINGS = ("PADA_WORKERS", "PADA_TASKS", "GOMAXPROCS")


class Failure(Exception):
    """Something that leaves a benchmark without a figure. Its text is for the user."""


class System(enum.Enum):
    PADA = "Pada"
    GNAT = "GNAT"
    GO = "Go"


@dataclass(frozen=True)
class Job:
    system: System
    command: str  # A workload's name and its arguments.
    workers: int = 2  # GNAT has a thread per task, so it is given that many cores instead.


@dataclass(frozen=True)
class Sample:
    seconds: float
    processor_seconds: float
    peak_bytes: int
    lines: list[str]  # The first is the checksum. A workload that times itself adds nanoseconds.


def execute(arguments: list[str], cores: list[int], settings: dict[str, str]) -> Sample:
    environment = {name: value for name, value in os.environ.items() if name not in SETTINGS} | settings
    os.sched_setaffinity(0, cores)  # The child inherits it.
    with tempfile.TemporaryFile("w+") as output:
        redirections = [(os.POSIX_SPAWN_DUP2, output.fileno(), stream) for stream in (1, 2)]
        start = time.perf_counter()
        child = os.posix_spawnp(arguments[0], arguments, environment, file_actions=redirections)
        with open(os.pidfd_open(child), "rb") as ending:
            in_time = bool(select.select([ending], [], [], TIME_LIMIT_SECONDS)[0])
        seconds = time.perf_counter() - start
        if not in_time:
            os.kill(child, signal.SIGKILL)
        _, status, usage = os.wait4(child, 0)
        output.seek(0)
        text = output.read()
    if status != 0:
        how = f"ended with status {os.waitstatus_to_exitcode(status)}" if in_time else "ran out of time"
        raise Failure(f"'{' '.join(arguments)}' {how}\n{text}".rstrip())
    return Sample(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024, text.split())


class Programs:
    """Each is built in `directory` when it is first needed."""

    def __init__(self, pada: Path, directory: Path) -> None:
        if not os.access(pada, os.X_OK) or pada.is_dir():
            raise Failure(f"'{pada}' is not a command; build it with ./setup.sh, or name another with --pada")
        if missing := [tool for tool in ("gnatmake", "gnatchop", "go") if shutil.which(tool) is None]:
            raise Failure(f"cannot find {', '.join(missing)}; run ./setup.sh install gnat golang-go")
        self.cores = sorted(os.sched_getaffinity(0))[:2]
        if len(self.cores) < 2:
            raise Failure("the benchmarks need two cores")
        self.pada = pada
        self.directory = directory
        self.ada_sources = directory / "ada"
        self.ada_sources.mkdir()
        self._execute("gnatchop", "-q", *WORKLOADS.glob("*.pada"), self.ada_sources)

    def sample(self, job: Job) -> Sample:
        name, *arguments = job.command.split()
        program = str(self._built(job.system, name))
        if job.system is System.PADA:
            return execute([program, *arguments], self.cores, {"PADA_WORKERS": str(job.workers)})
        if job.system is System.GO:
            return execute([program, name, *arguments], self.cores, {"GOMAXPROCS": str(job.workers)})
        return execute([program, *arguments], self.cores[: job.workers], {})

    def run_from_source(self, name: str, *arguments: str) -> Sample:
        return self._execute(self.pada, "run", WORKLOADS / f"{name}.pada", "--", *arguments)

    def gnatmake(self, name: str) -> Sample:
        """Compiles, binds and links from nothing."""
        os.chdir(tempfile.mkdtemp(dir=self.directory))  # It leaves its files in the current directory.
        source = self.ada_sources / f"{name}.adb"
        return self._execute("gnatmake", "-q", "-O2", "-gnatn", source, "-o", self.directory / f"{name}-GNAT")

    def _built(self, system: System, name: str) -> Path:
        program = self.directory / ("peer" if system is System.GO else f"{name}-{system.value}")
        if program.exists():
            return program
        if system is System.PADA:
            self._execute(self.pada, "build", WORKLOADS / f"{name}.pada", "-o", program)
        elif system is System.GO:
            self._execute("go", "build", "-o", program, *(BENCH / "go").glob("*.go"))
        else:
            self.gnatmake(name)
        return program

    def _execute(self, *arguments: str | Path) -> Sample:
        return execute([str(argument) for argument in arguments], self.cores, {})
