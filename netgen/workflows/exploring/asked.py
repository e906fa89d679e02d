"""The metrics, requirements and curves of a run: as asked for, or the kind's own."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from netgen.errors import InputError
from netgen.signals.responses import Response
from netgen.workflows.exploring.metrics import Metric, Offer, Requirement
from netgen.workflows.load import Design

_MOST_CURVES = 3


@dataclass(frozen=True, eq=False)
class Asked:
    metrics: Sequence[Metric]
    requirements: Sequence[Requirement]
    curves: Sequence[Response]

    @classmethod
    def of(
        cls, design: Design, offer: Offer, metrics: Sequence[str], require: Sequence[str]
    ) -> "Asked":
        """An emission limit is a requirement, unless the user puts a bound on its margin."""
        chosen = [offer.metric(text) for text in _several(metrics)]
        demands = [offer.requirement(text) for text in _several(require)]
        if "margin" in offer.numbers and all(d.metric.name != "margin" for d in demands):
            demands.append(offer.requirement("margin>=0"))
        if not chosen and not require:
            chosen += _usual(design, offer)
        chosen = list(dict.fromkeys([*chosen, *(demand.metric for demand in demands)]))
        names = [*dict.fromkeys(m.curve for m in chosen if m.curve)] or [*offer.curves][:1]
        return cls(chosen, demands, [offer.curves[name] for name in names[:_MOST_CURVES]])

    @property
    def curve_names(self) -> list[str]:
        return [response.name for response in self.curves]


def _usual(design: Design, offer: Offer) -> Iterator[Metric]:
    for text in design._circuit.metrics:
        with contextlib.suppress(InputError):  # such as the loss of a snubber that is not there
            yield offer.metric(text)


def _several(texts: Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts
