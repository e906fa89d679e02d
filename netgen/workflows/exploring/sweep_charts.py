"""A sweep's pictures: curve families, heat maps, percentile bands and rankings."""

from collections.abc import Iterator, Sequence

import numpy as np

from netgen.arrays import Real
from netgen.charts import AnyChart, Chart, HeatMap, Panel, Ranking, Scale, Series
from netgen.signals.responses import Response
from netgen.workflows.exploring.axes import Axis
from netgen.workflows.exploring.metrics import Metric, level_unit
from netgen.workflows.exploring.sweep_summary import Summary

_MOST_METRICS = 4
_SHOWN_DB = 100
_MOST_SPECTRA = 200
_COLUMNS = 1000


def charts(summary: Summary, curves: Sequence[Response]) -> Iterator[AnyChart]:
    plan, table = summary.plan, summary.table
    metrics = [metric for metric in table.metrics if metric.name not in table.inputs]
    metrics = [m for m in metrics if np.isfinite(table.numbers(m)).any()][:_MOST_METRICS]
    if summary.yields is not None:
        yield from _over_the_grid(summary, Metric("yield", "%", ""), summary.yields)
    for metric in metrics:
        yield from _over_the_grid(
            summary, metric, table.numbers(metric).reshape(plan.shape)[..., 0]
        )
    for response in curves:
        yield from _families(summary, response)
        yield from _bands(summary, response)
    for metric in metrics if plan.tolerances else ():
        yield from _histogram(summary, metric)
        if len(plan.tolerances) > 1:
            keys, low, high = zip(*summary.sensitivities(metric), strict=True)
            labels = [f"{tolerance.key} {tolerance}" for tolerance in keys]
            yield Ranking(f"What moves {metric.name}", metric.change_unit, labels, low, high)


def curve_chart(title: str, response: Response, series: list[Series], caption: str) -> Chart:
    unit = level_unit(response)
    series = [line for line in (*series, *response.limits) if len(line.x)]
    levels = np.concatenate([y for line in series for y in (line.y, line.top) if y is not None])
    span = max(levels.min(), levels.max() - _SHOWN_DB) - 3, levels.max() + 3
    panel = Panel(
        unit.replace("dBu", "dBµ"),
        series,
        not unit.startswith("dB"),
        span if response.is_spectrum else None,
    )
    peaks = " The lines join the spectrum's peaks." * response.is_spectrum
    return Chart(title, [panel], caption=(caption + peaks).strip())


def _held(summary: Summary, *moving: Axis) -> str:
    pairs = zip(summary.plan.axes, summary.plan.home, strict=True)
    others = [f"{x.key} = {x.label(step)}" for x, step in pairs if x not in moving and len(x) > 1]
    return f"With {', '.join(others)}." if others else ""


def _scale(axis: Axis) -> tuple[Scale, Real]:
    """Return how to draw a key, and where each of its values lies."""
    numbers, count = axis.numbers, len(axis)
    if numbers is None or len(np.unique(numbers)) < count:
        names = [axis.label(step) for step in range(count)]
        return Scale(axis.key, names=names), np.arange(float(count))
    steps = np.diff(np.sort(numbers))
    is_logarithmic = numbers.min() > 0 and steps[-1] > 3 * steps[0]
    return Scale(axis.key, axis.unit, bool(is_logarithmic)), numbers


def _over_the_grid(summary: Summary, metric: Metric, values: Real) -> Iterator[AnyChart]:
    """Against the two keys that move it most; the others stay at home."""
    plan = summary.plan
    with np.errstate(invalid="ignore"):
        sway = [np.nansum(np.abs(np.diff(values, axis=k))) for k in range(values.ndim)]
    ranked = [k for k in np.argsort(sway, kind="stable")[::-1] if len(plan.axes[k]) > 1]
    moving = sorted([k for k in ranked if sway[k] > 0][:2] or ranked[:1])
    cut = tuple(slice(None) if k in moving else step for k, step in enumerate(plan.home))
    if not moving or not np.isfinite(values := values[cut]).any():
        return
    axes = [plan.axes[k] for k in moving]
    title = f"{metric.name} against {' and '.join(axis.key for axis in axes)}"
    caption, (scale, x) = _held(summary, *axes), _scale(axes[0])
    passes = summary.passes[cut] if summary.table.requirements else np.isfinite(values)
    misses = np.isfinite(values) & ~passes
    if len(axes) == 2:
        caption += " Grey has no value." * bool(np.isnan(values).any())
        caption += " Hatched misses a requirement." * bool(misses.any())
        colours = Scale(metric.name, metric.unit)
        yield HeatMap(
            title, (scale, x), _scale(axes[1]), (colours, values), misses, caption.strip()
        )
        return
    order = np.argsort(x)
    x, values, misses = x[order], values[order], misses[order]
    series = [Series("", x, values, "points" if scale.names else "steps")]
    series += [Series("misses", x[misses], values[misses], "misses")] * bool(misses.any())
    for demand in summary.table.requirements:
        if demand.metric == metric:
            series.append(Series(str(demand), x[[0, -1]], np.full(2, demand.bound), "limit"))
    yield Chart(title, [Panel(metric.unit, series)], caption=caption, scale=scale)


def _families(summary: Summary, response: Response) -> Iterator[Chart]:
    kept = summary.table.outcomes.curves
    for axis, rows in summary.plan.families():
        found = {
            k: kept[row][response.name]
            for k, row in rows.items()
            if response.name in kept.get(row, ())
        }
        first = next(iter(found.values()), np.zeros(0))
        if any(not np.array_equal(curve, first) for curve in found.values()):
            series = [Series(axis.label(k), x, y, "family") for k, (x, y) in found.items()]
            title = f"{response.title}, by {axis.key}"
            yield curve_chart(title, response, series, _held(summary, axis))


def _bands(summary: Summary, response: Response) -> Iterator[Chart]:
    plan, kept = summary.plan, summary.table.outcomes.curves
    rows = plan.rows_at(plan.home, "nominal", "sample").tolist()
    curves = [kept[row][response.name] for row in rows if response.name in kept.get(row, ())]
    if len(curves) < 3 or rows[0] not in kept or not all(curve.size for curve in curves):
        return
    (frequency, nominal), *samples = curves
    samples = samples[:_MOST_SPECTRA] if response.is_spectrum else samples
    # On every sample's own frequencies, since a tolerance may move the peaks.
    grid = np.unique(np.concatenate([x for x, _ in samples]))
    levels = [np.interp(np.log(grid), np.log(x), y, np.nan, np.nan) for x, y in samples]
    ranked, counts = np.sort(levels, axis=0), np.isfinite(levels).sum(axis=0)
    place = np.log(grid / grid[0]) / (np.log(grid[-1] / grid[0]) or 1)
    starts = np.unique((place * _COLUMNS).astype(int), return_index=True)[1]

    def band(label: str, style: str, share: float) -> Series:
        rows = np.rint(np.outer([share, 1 - share], counts - 1)).astype(int)
        low, high = np.take_along_axis(ranked, rows, axis=0)
        top = np.maximum.reduceat(high, starts)
        return Series(label, grid[starts], np.minimum.reduceat(low, starts), style, top)

    series = [
        band("all samples", "wide band", 0),
        band("5 to 95 %", "band", 0.05),
        Series("nominal", frequency, nominal, "model"),
    ]
    caption = f"Of the first {len(samples)} samples. {_held(summary)}"
    yield curve_chart(f"{response.title}, within tolerances", response, series, caption)


def _histogram(summary: Summary, metric: Metric) -> Iterator[Chart]:
    values = summary.at(metric, "sample")
    values = values[np.isfinite(values)]
    if len(values) < 10 or np.ptp(values) <= 1e-9 * np.abs(values).max():
        return
    counts, edges = np.histogram(values, int(np.clip(np.sqrt(len(values)), 8, 60)))
    outline = np.repeat(edges, 2)[1:-1], np.zeros(2 * len(counts))
    series = [Series("samples", *outline, "band", np.repeat(counts, 2).astype(float))]
    marks = [("nominal", float(summary.at(metric, "nominal")[0]), "model")]
    marks += [(str(d), d.bound, "limit") for d in summary.table.requirements if d.metric == metric]
    for label, place, style in marks:
        series.append(Series(label, np.full(2, place), np.array([0, 1.05 * counts.max()]), style))
    yield Chart(
        f"The spread of {metric.name}",
        [Panel("samples", series)],
        caption=_held(summary),
        scale=Scale(metric.name, metric.unit),
    )
