"""What every command that writes results does before and after its own work."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import __version__
from ..api import seed_for
from ..arithmetic import REVISION
from ..config.scenario import Scenario
from ..engine import setup
from ..errors import InputError, Place
from ..inputs.scenario import values
from ..inputs.scenario.folder import Inputs
from ..inputs.scenario.unused import Reasons, because
from ..inputs.scenario.values import Entries
from ..outputs import record, tables
from ..outputs.folder import ResultFolder
from . import display
from .experiment import account

if TYPE_CHECKING:
    from ..studies.runner import Runner

# Options that change how the work is done, or where it goes, but none of its numbers.
MANNER = ("out", "threads", "scheduler", "resume", "checkpoint_every")
EXTRAS = ("plot", "tables")
TOTALS_ONLY = because("this command writes no cells", "output output_cells")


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
    readings: list[str]
    notices: list[str]

    def write(self, name: str | Path, table: tables.Table) -> None:
        tables.write(self.folder.files / name, table)

    @contextmanager
    def runner(self, total: int | None = None) -> Iterator["Runner"]:
        """Does the runs of a study. With their `total` it shows its progress."""
        from ..studies.runner import Runner

        journal = self.folder.work / "journal.sqlite"
        with Runner(self.options["threads"], self.options["scheduler"], journal, display.notify) as runner:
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
            "arithmetic": REVISION,
            "command": context.command.name,
            "arguments": _arguments(context, self.seed),
            "seed": self.seed,
            "parameters": {name: own[name] for name in scenario.values()},
            "inputs": {
                role: {"path": file.name, "sha256": file.checksum} for role, file in self.inputs.documents.items()
            },
            "readings": self.readings,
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
        display.notify(self.folder.publish(content))


def _figures_there(out: Path) -> list[str]:
    """Those that have a name which --plot may give."""
    from ..outputs.figures import NAMES

    return [f"figures/{path.name}" for path in out.glob("figures/*") if NAMES.fullmatch(path.name)]


@contextmanager
def job(
    options: dict[str, Any],
    inputs: Inputs,
    scenarios: Sequence[Scenario],
    files: Sequence[str],
    widest: int = 1,
    changes: Sequence[Entries] = (),
    unused_keys: Reasons | None = None,
    whole_profile: bool = False,
) -> Iterator[Job]:
    """Check the scenarios to the end, and only then touch OUT.

    `files` are those that the command will write, and `widest` the most columns of a table among them.
    `changes` made the scenarios from the inputs.
    """
    if widest > tables.EXCEL_COLUMNS and "xlsx" in options["tables"]:
        cause = f"a table would have {widest:,} columns; expected at most {tables.EXCEL_COLUMNS:,}, which a sheet holds"
        raise InputError(cause, Place("--tables xlsx"))
    readings, notices = account(inputs, scenarios, changes, unused_keys, whole_profile)
    display.tell(readings, notices)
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
    copies = [tables.copy_name(name, kind) for kind in options["tables"] for name in files if tables.is_original(name)]
    with ResultFolder(options["out"], [each.name for each in inputs.documents.values()]) as folder:
        folder.refuse_foreign([*files, *copies, *(_figures_there(folder.out) if options["plot"] else ())])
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
            yield Job(options, inputs, scenarios, folder, seed, readings, notices)
        except InputError:
            if not options["resume"]:
                folder.abandon()
            raise
