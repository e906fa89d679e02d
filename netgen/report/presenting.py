"""A result's ways to show itself. Matplotlib loads only once one is used."""

import warnings
from dataclasses import dataclass
from pathlib import Path

from netgen.errors import InputError
from netgen.files.folder import OutputFolder
from netgen.results import Findings

PLOT_FORMATS = ("png", "svg")


def plot_format(text: str) -> str:
    if (form := str(text).strip().lower()) not in PLOT_FORMATS:
        raise InputError(
            f'The plots\' format is "{form[:40]}". Allowed: {", ".join(PLOT_FORMATS)}.'
        )
    return form


@dataclass(frozen=True)
class Presenter:
    templates: Path | None = None

    def html(self, result: Findings, template: str) -> str:
        from netgen.report.page import report_page

        return report_page(result, self.templates, template)

    def plots(self, result: Findings, form: str) -> dict[str, bytes]:
        from netgen.report.page import picture_files

        return dict(picture_files(result, plot_format(form)))

    def save_plots(self, result: Findings, folder: Path, form: str) -> list[Path]:
        (output := OutputFolder(folder)).write(files := self.plots(result, form))
        for notice in output.notices:
            warnings.warn(notice, stacklevel=3)
        return [folder / name for name in files]
