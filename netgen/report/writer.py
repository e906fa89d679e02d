"""A result into its folder, with its report and figures."""

from dataclasses import replace
from pathlib import Path

from netgen.report.presenting import Presenter, plot_format
from netgen.spice.dialects import find_dialect
from netgen.spice.render import Renderer
from netgen.templating import require_overrides
from netgen.workflows.load import FilePath
from netgen.workflows.output import REPORT_FILE, FindingsT, clear_verdict, save


class Writer:
    """Made first, so that not even a kill can leave an old verdict looking current."""

    def __init__(self, output: FilePath | None, templates: FilePath | None, plots: str | None):
        self.folder = None if output is None else Path(output)
        if self.folder:
            clear_verdict(self.folder)
        self._plots = None if plots is None else plot_format(plots)
        self._presenter = Presenter(None if templates is None else Path(templates))
        if self._presenter.templates:
            require_overrides(self._presenter.templates)

    def renderer(self, dialect: str) -> Renderer:
        return Renderer(find_dialect(dialect), self._presenter.templates)

    def saved(self, result: FindingsT) -> FindingsT:
        result = replace(result, _presenter=self._presenter)
        if self.folder is None:
            return result
        files: dict[str, str | bytes] = {}
        if self._plots:
            drawn = self._presenter.plots(result, self._plots)
            files |= {f"plots/{name}": data for name, data in drawn.items()}
        if result.checks or result.charts or result.maps or result.margins or result._written:
            files[REPORT_FILE] = self._presenter.html(result, "page")
        return save(result, self.folder, files)
