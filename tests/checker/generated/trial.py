"""Tries the program of one seed: the reduced search against the reference, real runs and random schedules."""

import json
import os
import subprocess
import tempfile
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path

from program import OUTCOME_LABEL, Program, generate

TIME_LIMIT_SECONDS = 600
RUN_TIME_LIMIT_SECONDS = 60
KERNELS = [{"PADA_WORKERS": "1", "PADA_TASKS": "fibers"}, {"PADA_WORKERS": "4", "PADA_TASKS": "fibers"},
           {"PADA_TASKS": "threads"}]
NO_REDUCTION = ["--no-reduction", "accesses,wakes,delays"]
RANDOM_EVERY = 5
STATUS_OF_VERDICT = {"ok": 0, "incomplete": 4}


class Failure(Exception):
    pass


@dataclass
class Trial:
    seed: int
    options: list[str]
    verdict: str = ""  # The reference's, if it has one.
    states: int = 0  # The reference's.
    is_too_large: bool = False
    was_run: bool = False
    failure: str = ""


def execute(command: list[str], seconds: int, settings: dict[str, str]) -> subprocess.CompletedProcess:
    try:
        return subprocess.run(command, env=os.environ | settings, stdin=subprocess.DEVNULL, capture_output=True,
                              text=True, errors="replace", timeout=seconds, check=False)
    except subprocess.TimeoutExpired:
        raise Failure(f"{' '.join(command)} did not end in {seconds} s") from None


def check(pada: str, path: str, options: list[str]) -> dict:
    process = execute([pada, "check", path, "--json", "--workers", "1", *options], TIME_LIMIT_SECONDS, {})
    try:
        result = json.loads(process.stdout)
        if process.returncode == STATUS_OF_VERDICT.get(result["verdict"], 1):
            return result
    except (ValueError, KeyError, TypeError):
        pass
    raise Failure(f"check {' '.join(options)} ended with status {process.returncode}\n"
                  f"{process.stdout[:500]}{process.stderr[:1500]}")


def essence(result: dict) -> tuple:
    """What no reduction may change. A search that finds a violation stops, with only some of the outcomes."""
    if result["verdict"] != "ok":
        return (result["verdict"],)
    return "ok", sorted(result["exit_statuses"]), sorted(result.get("notes", []), key=json.dumps)


def describe(label: str, result: dict) -> str:
    return (f"\n  {label}: {result['verdict']} ({result['reason']}), {result['states']} states, "
            f"outcomes {sorted(result['exit_statuses'])}, notes {result.get('notes', [])}")


def compare_searches(reduced: dict, reference: dict) -> None:
    if "incomplete" in (reduced["verdict"], reference["verdict"]):
        problem = "a search is incomplete"
    elif essence(reduced) != essence(reference):
        problem = "the searches differ"
    else:
        return
    raise Failure(problem + describe("reduced", reduced) + describe("reference", reference))


def compare_random_schedules(pada: str, path: str, program: Program, explored: dict) -> None:
    """They keep no states, so they show whether the search has taken two different ones for the same."""
    result = check(pada, path, program.options + ["--random", "100"])
    found_nothing = result["verdict"] == "incomplete" and result["reason"].startswith("no violation")
    if not found_nothing or not set(result["exit_statuses"]) <= set(explored["exit_statuses"]):
        raise Failure("random schedules differ" + describe("random", result) + describe("reference", explored))


def compare_real_run(runner: str, path: str, program: Program, explored: dict, settings: dict[str, str]) -> None:
    process = execute([runner, "run", path], RUN_TIME_LIMIT_SECONDS, settings)
    outcomes = [int(line.split()[1]) for line in process.stdout.splitlines() if line.startswith(OUTCOME_LABEL)]
    run = "a run with " + " ".join(f"{name}={value}" for name, value in settings.items())
    if process.returncode != 0 or len(outcomes) != program.rounds:
        raise Failure(f"{run} ended with status {process.returncode} after {len(outcomes)} rounds\n"
                      f"{process.stderr[:1500]}")
    if unexplored := set(outcomes) - set(explored["exit_statuses"]):
        raise Failure(f"{run} has the unexplored outcomes {sorted(unexplored)}\n  run: {sorted(set(outcomes))}"
                      + describe("reference", explored))


def compare_all(trial: Trial, program: Program, path: str, options: Namespace) -> None:
    reference = check(options.pada, path, program.options + NO_REDUCTION + ["--max-states", str(options.max_states)])
    if reference["verdict"] == "incomplete" and "--max-states" in reference["reason"]:
        trial.is_too_large = True
        return
    trial.verdict, trial.states = reference["verdict"], reference["states"]
    compare_searches(check(options.pada, path, program.options + (["--audit"] if options.audit else [])), reference)
    if trial.verdict != "ok" or not program.ends:
        return
    if trial.seed % RANDOM_EVERY == 0:
        compare_random_schedules(options.pada, path, program, reference)
    if program.rounds and options.run_every and trial.seed % options.run_every == 0:
        trial.was_run = True
        kernel = KERNELS[trial.seed // options.run_every % len(KERNELS)]
        pauses = {"PADA_PAUSE_SEED": os.environ.get("PADA_PAUSE_SEED", str(trial.seed))}
        compare_real_run(options.runner, path, program, reference, kernel | pauses)


def try_seed(seed: int, options: Namespace) -> Trial:
    program = generate(seed)
    trial = Trial(seed, program.options)
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "generated.pada")
        path.write_text(program.text)
        try:
            compare_all(trial, program, str(path), options)
        except Failure as failure:
            trial.failure = str(failure)
    return trial
