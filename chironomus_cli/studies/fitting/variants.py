"""Which kind of `fit` the options ask for."""

from collections.abc import Callable, Sequence

from ...errors import InputError, Place
from ...inputs.scenario.values import Written
from ...outputs.result import StudyResult
from ..execution.context import StudyContext
from .options import FitOptions

Study = Callable[[StudyContext, Sequence[str], FitOptions, list[Written]], StudyResult]


def chosen(data: Sequence[str], options: FitOptions) -> tuple[Study, list[str]]:
    """And the files that it will write."""
    if options.toxicant:
        from . import mixture

        return mixture.study, mixture.FILES
    if not data:
        raise InputError("expected at least one file of counts", Place("DATA"))
    if options.species:
        from .chronic import study as chronic

        return chronic.study, chronic.files_of(options)
    from . import study

    return study.study, study.FILES
