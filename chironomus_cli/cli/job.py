"""What every command that writes results does before and after its own work."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import __version__
from ..api import seed_for
from ..config.scenario import Scenario
from ..engine import setup
from ..errors import InputError
from ..inputs import values
from ..inputs.folder import Inputs
from ..outputs import record, tables
from ..outputs.folder import ResultFolder
from . import display

if TYPE_CHECKING:
    from ..studies.runner import Runner

# Options that change how the work is done, or where it goes, but none of its numbers.
MANNER = ("out", "threads", "scheduler", "resume", "checkpoint_every")
EXTRAS = ("plot", "tables")


def _arguments(context: click.Context, seed: int) -> list[str]:
    """The command line that repeats the work."""
    words = ["chiro", str(context.command.name)]
    for parameter in context.command.params:
        value = context.params.get(str(parameter.name))
        given = context.get_parameter_source(str(parameter.name)) is not click.core.ParameterSource.DEFAULT
        if isinstance(parameter, click.Argument):
            words.append(str(value))
        elif given and parameter.name not in (*MANNER, "seed"):
            if isinstance(value, tuple) and not parameter.multiple:
                value = ",".join(map(str, value))
            for each in value if isinstance(value, tuple) else [value]:
                words += [parameter.opts[-1]] if each is True else [parameter.opts[-1], str(each)]
    return [*words, "--seed", str(seed)]


@dataclass
class Job:
    options: dict[str, Any]
    inputs: Inputs
    scenarios: Sequence[Scenario]
    folder: ResultFolder
    seed: int
    notices: list[str]

    def write(self, name: str | Path, table: tables.Table) -> None:
        tables.write(self.folder.files / name, table)

    @contextmanager
    def runner(self, total: int | None = None) -> Iterator["Runner"]:
        """Does the runs of a study. With their `total` it shows its progress."""
        from ..studies.runner import Runner

        with Runner(self.options["threads"], self.options["scheduler"], self.folder.work / "journal.sqlite") as runner:
            if not runner.workers:
                display.notify(["the cluster has no workers yet; waiting for them"])
            if total is None:
                yield runner
                return
            with display.progress("runs", total) as progress:
                runner.on_done = lambda done: progress(done, "")
                yield runner

    def publish(self, **details: Any) -> None:
        """Add the copies and figures that were asked for, and put everything into OUT."""
        context, scenario, files = click.get_current_context(), self.scenarios[0], self.folder.files
        # What a treatment or the study changes is listed with it; here stand the files' own values.
        own = values.with_defaults(self.inputs.merged()) | {"seed": self.seed}
        content = {
            "version": __version__,
            "command": context.command.name,
            "arguments": _arguments(context, self.seed),
            "seed": self.seed,
            "parameters": {name: own[name] for name in scenario.values()},
            "inputs": {
                role: {"path": file.name, "sha256": file.checksum} for role, file in self.inputs.documents.items()
            },
            "notices": self.notices,
            "grid": scenario.map.grid.shape[::-1],
            **details,
        }
        ours = [path for path in sorted(files.rglob("*.csv")) if tables.is_original(path.name)]
        for kind in self.options["tables"]:
            for path in ours:
                tables.COPIES[kind](path)
        if self.options["plot"]:
            from ..outputs import figures

            figures.save(files, record.plain(content))
        self.folder.publish(content, [file.name for file in self.inputs.documents.values()])


@contextmanager
def job(options: dict[str, Any], inputs: Inputs, scenarios: Sequence[Scenario]) -> Iterator[Job]:
    """Check the scenarios to the end, and only then touch OUT."""
    notices = list(dict.fromkeys([*inputs.notices, *(notice for each in scenarios for notice in each.notices)]))
    display.notify(notices)
    display.announce_compiling()
    for scenario in scenarios:
        setup.build(scenario, 0, 1)
    paths = ("folder", "treatments", "observed", "set_", "seed", *inputs.documents)  # their content is compared instead
    identity = {
        "command": click.get_current_context().command.name,
        "files": {f"the {role} file": document.checksum for role, document in inputs.documents.items()},
        "parameters": {name: entry.value for name, entry in inputs.changes.items()},
        "options": {
            f"--{name}": value
            for name, value in options.items()
            if name not in (*MANNER, *EXTRAS, *paths) and value is not None
        },
    }
    with ResultFolder(options["out"]) as folder:
        if options["resume"] and folder.resumable:
            seed = folder.resume(identity)
        else:
            if options["resume"] or folder.resumable:
                found = (
                    "no unfinished work to resume"
                    if options["resume"]
                    else "unfinished work, but --resume was not given"
                )
                display.notify([f"{folder.out} has {found}; starting from the beginning"])
            folder.begin(identity, seed := seed_for(scenarios[0]))
        try:
            yield Job(options, inputs, scenarios, folder, seed, notices)
        except InputError:
            if not options["resume"]:
                folder.abandon()
            raise
