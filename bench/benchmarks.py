"""What is measured, and the target for each ratio."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from programs import Failure, Job, Programs, Sample, System

PADA, GNAT, GO = System.PADA, System.GNAT, System.GO
KIB = 1024

Figure = Callable[[Sample], float]


@dataclass(frozen=True)
class Target:
    bound: float
    is_upper: bool = False

    def is_met_by(self, value: float) -> bool:
        return value <= self.bound if self.is_upper else value >= self.bound


@dataclass(frozen=True)
class Row:
    command: str
    what: str
    unit: str  # "s", "KiB", "%" or "x"
    figures: dict[System, float]
    peer: System | None = None  # The target is for the peer's figure over ours; without a peer, for our figure.
    target: Target | None = None

    @property
    def judged(self) -> float:
        return self.figures[PADA] if self.peer is None else self.figures[self.peer] / self.figures[PADA]


@dataclass(frozen=True)
class Workload:
    command: str
    operations: int
    operation: str
    times_gnat: float
    longer_command: str | None = None  # Ten times the operations, so that start-up does not decide against Go.
    times_go: float = 1


WORKLOADS = [
    Workload("counter 1 20000000", 20_000_000, "uncontended call", 1, "counter 1 200000000", 1.2),
    Workload("counter 4 5000000", 20_000_000, "contended call", 1, "counter 4 50000000", 2),
    Workload("buffer 500000", 1_000_000, "item", 1, "buffer 5000000", 1.5),
    Workload("rendezvous 100000", 100_000, "rendezvous", 20, "rendezvous 1000000", 4),
    Workload("ring 1000 100", 100_000, "hand-over", 20, "ring 1000 1000", 2),
    Workload("spawn 300", 30_000, "task", 20, "spawn 3000", 1.5),
    Workload("table 100000", 500_000, "meal", 1, "table 1000000", 1.5),
    Workload("cancel 50000", 50_000, "aborted select", 30),
    Workload("compute 500", 1, "whole run", 1),
    Workload("c_call 100000000", 100_000_000, "short call of C", 0.25),
    Workload("sleepers 5000", 1, "whole run", 0.8),
]


def elapsed(sample: Sample) -> float:
    return sample.seconds


def self_timed(sample: Sample) -> float:
    return int(sample.lines[1]) * 1e-9


class Bench:
    def __init__(self, programs: Programs, runs: int) -> None:
        self.programs = programs
        self.runs = runs
        self.checksums: dict[str, tuple[System, list[str]]] = {}

    def medians(self, jobs: list[Job], figure: Figure = elapsed, runs: int | None = None) -> dict[Job, float]:
        """The jobs take turns, so that a drift of the machine's speed falls on all alike."""
        figures: dict[Job, list[float]] = {job: [] for job in jobs}
        for _ in range(runs or self.runs):
            for job in jobs:
                sample = self.programs.sample(job)
                self.check(job, sample)
                figures[job].append(figure(sample))
        return {job: statistics.median(values) for job, values in figures.items()}

    def check(self, job: Job, sample: Sample) -> None:
        system, checksum = self.checksums.setdefault(job.command, (job.system, sample.lines[:1]))
        if sample.lines[:1] != checksum or not checksum:
            raise Failure(
                f"the checksums of '{job.command}' differ: "
                f"{system.value} printed {checksum} and {job.system.value} {sample.lines[:1]}"
            )


def against(bench: Bench, peer: System, command: str, operations: int, what: str, times: float) -> Row:
    seconds = bench.medians([Job(PADA, command), Job(peer, command)])
    return Row(command, what, "s", {job.system: t / operations for job, t in seconds.items()}, peer, Target(times))


def speed(workload: Workload, bench: Bench) -> Iterator[Row]:
    yield against(bench, GNAT, workload.command, workload.operations, workload.operation, workload.times_gnat)
    if workload.longer_command is not None:
        operations = 10 * workload.operations
        yield against(bench, GO, workload.longer_command, operations, workload.operation, workload.times_go)


def start_up(bench: Bench) -> Iterator[Row]:
    ours, gnats = [], []
    for _ in range(bench.runs):
        sample = bench.programs.run_from_source("table", "1")  # It prints only as it ends.
        ours.append(sample.seconds)
        gnats.append(bench.programs.gnatmake("table").seconds)
        bench.check(Job(PADA, "table 1"), sample)
    bench.medians([Job(GNAT, "table 1")])
    figures = {PADA: statistics.median(ours), GNAT: statistics.median(gnats)}
    yield Row("table.pada", "pada run, gnatmake", "s", figures, GNAT, Target(3))


def memory(bench: Bench) -> Iterator[Row]:
    for tasks, peer, target in ((10_000, GNAT, None), (1_000_000, GO, Target(6, is_upper=True))):
        command = f"ring {tasks} 1"
        # Memory does not vary from run to run, and a million tasks take long.
        peaks = bench.medians([Job(PADA, command), Job(peer, command)], lambda sample: sample.peak_bytes / KIB, runs=1)
        per_task = {job.system: peak / tasks for job, peak in peaks.items()}
        yield Row(command, "resident per task", "KiB", per_task, None, target)


def burst(bench: Bench) -> Iterator[Row]:
    sample = bench.programs.sample(Job(PADA, "burst 200000"))
    kept = 100 * int(sample.lines[1]) * KIB / sample.peak_bytes
    yield Row("burst 200000", "of peak, a second on", "%", {PADA: kept}, None, Target(5, is_upper=True))


def scaling(command: str, systems: list[System], times: float, bench: Bench) -> Iterator[Row]:
    seconds = bench.medians([Job(system, command, workers) for system in systems for workers in (1, 2)])
    yield Row(command, "whole run", "s", {system: seconds[Job(system, command, 2)] for system in systems})
    gains = {system: seconds[Job(system, command, 1)] / seconds[Job(system, command, 2)] for system in systems}
    yield Row(command, "gain from 2 workers", "x", gains, None, Target(times))


def lateness(bench: Bench) -> Iterator[Row]:
    command = "lateness 2000"
    late = bench.medians([Job(system, command) for system in System], self_timed)
    yield Row(command, "99th percentile", "s", {job.system: t for job, t in late.items()}, GO, Target(1))


def timers(bench: Bench) -> Iterator[Row]:
    # GNAT takes minutes over 10,000 tasks, and Linux allows it too few threads for 100,000.
    fewest, few, many = "timers 1000 4", "timers 10000 20", "timers 100000 2"
    jobs = [Job(system, command) for command in (fewest, few, many) for system in (PADA, GO)] + [Job(GNAT, fewest)]
    cost = bench.medians(jobs, self_timed)
    for command in (fewest, few):
        yield Row(command, "timer", "s", {job.system: t for job, t in cost.items() if job.command == command})
    growth = {system: cost[Job(system, many)] / cost[Job(system, few)] for system in (PADA, GO)}
    yield Row(many, "cost over 10,000's", "x", growth, None, Target(2, is_upper=True))


def family(bench: Bench) -> Iterator[Row]:
    # GNAT gets fewer turns, and a run of ours with as many to check its checksum against.
    turns = {PADA: 1_000_000, GNAT: 20_000, GO: 1_000_000}
    small, large = ({system: Job(system, f"family {size} {turns[system]}") for system in System} for size in (4, 1000))
    seconds = bench.medians([*small.values(), *large.values(), Job(PADA, large[GNAT].command)])
    yield Row("family 1000", "turn", "s", {system: seconds[large[system]] / (4 * turns[system]) for system in System})
    growth = {system: seconds[large[system]] / seconds[small[system]] for system in System}
    yield Row("family 1000", "cost over 4 members'", "x", growth, None, Target(1.2, is_upper=True))


def crowding(bench: Bench) -> Iterator[Row]:
    """GNAT has no count of workers to set."""
    twinned = ["counter 1 20000000", "counter 4 5000000", "buffer 2000000", "rendezvous 1000000", "ring 1000 1000"]
    twinned += ["spawn 3000", "table 1000000", "pipeline 10000", "pool 40000"]
    for command in [*twinned, "cancel 500000", "compute 500"]:
        systems = [PADA, GO] if command in twinned else [PADA]
        seconds = bench.medians([Job(system, command, workers) for system in systems for workers in (2, 16)])
        loss = {system: seconds[Job(system, command, 16)] / seconds[Job(system, command, 2)] for system in systems}
        yield Row(command, "16 workers over 2", "x", loss, None, Target(2, is_upper=True))


# Several may share a name, by which the command line chooses them.
BENCHMARKS: list[tuple[str, Callable[[Bench], Iterator[Row]]]] = [
    *((workload.command.split()[0], partial(speed, workload)) for workload in WORKLOADS),
    ("compute", partial(scaling, "compute 500", [PADA, GNAT], 1.8)),
    ("start-up", start_up),
    ("memory", memory),
    ("burst", burst),
    ("pipeline", partial(scaling, "pipeline 10000", list(System), 1.7)),
    ("pool", partial(scaling, "pool 40000", list(System), 1.7)),
    ("lateness", lateness),
    ("timers", timers),
    ("family", family),
    ("crowding", crowding),
]
