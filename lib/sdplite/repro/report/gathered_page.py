"""`gathered/report.html`: which verdicts change with the parameters, and each table's means and ranges."""

import base64
import itertools
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from urllib.parse import quote

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sdplite.repro.notebook.figures import GUEST_MARKERS, PALETTE, canvas, finish, png_bytes
from sdplite.repro.notebook.synopsis import Summary
from sdplite.repro.notebook.tables import cell_text
from sdplite.repro.report.blocks import Cell, Heading, Paragraph, ShownTable
from sdplite.repro.report.series import Series
from sdplite.repro.report.web import web_page

TITLE = "sdplite: gathered results"
SETTING = "setting"
MOST_PLOTTED_ROWS = 48  # of a table; more would not be readable
LEGEND = (
    "A verdict changes if two folders judge it differently; “not run” and “not comparable” are no judgements. It "
    "changes with a parameter if two folders that differ only in that parameter disagree."
)


def _chip(verdict: str) -> str:
    return f'<td class="verdict {escape(verdict.replace(" ", "-"))}">{escape(verdict)}</td>'


def _verdicts(series: Series, name: str, key: Sequence[str], column: str) -> pd.DataFrame:
    """A row for each claim or finding, and a column for each folder."""
    rows = series.rows(name)
    found: dict[str, dict[int, str]] = {}
    for place, *words, verdict in rows[[*key, column]].itertuples():
        found.setdefault(": ".join(words), {})[place] = verdict
    return pd.DataFrame(list(found.values()), list(found), range(len(series.outputs)))


def _changing(series: Series, verdicts: pd.DataFrame) -> dict[str, str]:
    causes = {name: series.changes_with(row) for name, row in verdicts.iterrows()}
    unexplained = "no single parameter"
    return {name: ", ".join(found) or unexplained for name, found in causes.items() if found is not None}


def _matrix(series: Series, verdicts: pd.DataFrame, what: str, changing: Mapping[str, str]) -> str:
    """A head row for each parameter, and under them each folder's verdict."""
    lead = [what, *(["changes with"] if changing else []), "how often"]
    head = []
    for depth, name in enumerate(series.settings, 1):
        groups = itertools.groupby(series.settings.iloc[:, :depth].itertuples(index=False, name=None))
        cells = (f'<th colspan="{len(list(same))}">{escape(key[-1] or "default")}</th>' for key, same in groups)
        head.append(f'<tr><th colspan="{len(lead)}" class="parameter">{escape(name)}</th>{"".join(cells)}</tr>')
    places = (f"../{quote(series.place(output))}/" for output in series.outputs)
    links = (f'<th><a href="{place}claims.csv">claims</a></th>' for place in places)
    head.append(f"<tr>{''.join(f'<th>{word}</th>' for word in lead)}{''.join(links)}</tr>")
    body = []
    for name, row in verdicts.iterrows():
        counts = ", ".join(f"{count} {verdict}" for verdict, count in row.value_counts().items())
        cause = f"<td><b>{escape(changing[name])}</b></td>" if changing else ""
        chips = "".join(map(_chip, row.fillna("not run")))
        body.append(f"<tr><td>{escape(name)}</td>{cause}<td>{escape(counts)}</td>{chips}</tr>")
    table = f"<thead>{''.join(head)}</thead><tbody>{''.join(body)}</tbody>"
    return f'<div class="scroll"><table class="matrix">{table}</table></div>'


def _verdict_part(series: Series) -> Iterator[str]:
    kinds = {
        "finding": _verdicts(series, "findings", ["finding"], "conclusion"),
        "claim": _verdicts(series, "claims", ["exhibit", "claim"], "verdict"),
    }
    changing = {what: _changing(series, verdicts) for what, verdicts in kinds.items()}
    varies = ", ".join(f"{name} ({series.settings[name].nunique()} values)" for name in series.settings) or "nothing"
    counts = " and ".join(f"{len(changing[what])} of {len(verdicts)} {what}s" for what, verdicts in kinds.items())
    profile = f" All are at the {series.shared['profile']} profile." if "profile" in series.shared else ""
    yield f"<p><b>{counts} change.</b> Folders: {len(series.outputs)}. What varies: {escape(varies)}.{profile}</p>"
    for what, verdicts in kinds.items():
        if changing[what]:
            yield Heading(3, f"{what.capitalize()}s that change").html()
            yield _matrix(series, verdicts.loc[list(changing[what])], what, changing[what])
    for what, verdicts in kinds.items():
        if len(steady := verdicts.drop(list(changing[what]))):
            shown = " open" if what == "finding" and not changing[what] else ""
            summary = f"<summary>{what.capitalize()}s that do not change ({len(steady)})</summary>"
            yield f"<details{shown}>{summary}{_matrix(series, steady, what, {})}</details>"


def _statistics(series: Series, name: str, summary: Summary) -> pd.DataFrame:
    """Each measure's mean, least, largest and count, by the table's keys and the setting."""
    rows = series.rows(name)
    keys = [pd.Index(map(_key_text, rows[key]), name=key) for key in summary.keys]
    keys.append(pd.Index(series.setting_labels(summary)[rows.index], name=SETTING))
    measures = rows[list(summary.measures)].apply(pd.to_numeric, errors="coerce")
    found = measures.groupby(keys, sort=False).agg(["mean", "min", "max", "count"])
    first_seen, _ = pd.factorize(found.index.droplevel(SETTING))
    return found.iloc[np.argsort(first_seen, kind="stable")]


def _key_text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) and np.isfinite(value) else cell_text(value)


def _means_table(statistics: pd.DataFrame, summary: Summary) -> ShownTable:
    keys = statistics.index.to_frame(index=False)
    keys = keys.loc[:, (keys != "").any()]

    def cell(own: pd.Series) -> Cell:
        mean, least, most = (cell_text(float(f"{own[name]:.5g}")) for name in ("mean", "min", "max"))
        return Cell(mean, f"{least} to {most}" if least != most else "")

    rows = [
        [*map(Cell, names), Cell(f"{row[:, 'count'].max():.0f}"), *(cell(row[name]) for name in summary.measures)]
        for names, (_, row) in zip(keys.itertuples(index=False), statistics.iterrows())
    ]
    return ShownTable([name.replace("_", " ") for name in (*keys, "folders", *summary.measures)], rows)


def _plot(statistics: pd.DataFrame, summary: Summary) -> tuple[Figure, str]:
    """A row for each row of the table, and a panel for each of the first two measures."""
    names = pd.Index(", ".join(filter(None, key[:-1])) for key in statistics.index)
    distinct = names.unique()
    shown = distinct[np.unique(np.linspace(0, len(distinct) - 1, MOST_PLOTTED_ROWS).round().astype(int))]
    settings = statistics.index.get_level_values(SETTING)
    styles = {
        setting or "mean, and the range over the folders": {
            "color": PALETTE[index % len(PALETTE)],
            "marker": GUEST_MARKERS[index % len(GUEST_MARKERS)],
            "markersize": 3.5,
        }
        for index, setting in enumerate(settings.unique())
    }
    measures = summary.measures[:2]
    figure, panels = canvas(len(measures), 2, 0.3 + len(shown) * (0.12 + 0.04 * len(styles)), sharey=True)
    for panel, measure in zip(panels, measures):
        for index, (setting, style) in enumerate(zip(settings.unique(), styles.values())):
            chosen = (settings == setting) & names.isin(shown)
            own = statistics.loc[chosen, measure].replace([np.inf, -np.inf], np.nan)
            heights = shown.get_indexer(names[chosen]) + 0.7 * ((index + 0.5) / len(styles) - 0.5)
            panel.hlines(heights, own["min"], own["max"], color=style["color"], linewidth=1.5)
            panel.plot(own["mean"], heights, linestyle="", **style)
        least, most = statistics[measure, "min"].min(), statistics[measure, "max"].max()
        panel.set_xscale("log" if 0 < 20 * least < most else "linear")
        panel.set_xlabel(measure.replace("_", " "), parse_math=False)
        panel.set_ylim(len(shown) - 0.5, -0.5)
    panels[0].set_yticks(range(len(shown)), shown, parse_math=False, fontsize=7)
    panels[0].set_ylabel(", ".join(summary.keys).replace("_", " "), parse_math=False)
    cut = f" It has {len(shown)} of the {len(distinct)} rows, evenly spread." if len(shown) < len(distinct) else ""
    return finish(figure, styles, columns=2), f"In the plot a marker is a mean, and its line the range.{cut}"


def _table_part(series: Series, name: str) -> Iterator[str]:
    yield Heading(4, name.replace("-", " ").capitalize()).html()
    caption = next(
        each.manifest["exhibits"][name]["caption"] for each in series.outputs if name in each.manifest["exhibits"]
    )
    yield Paragraph(f"In the first folder: {caption}", {"All rows, as CSV": f"{series.notebook}/{name}.csv"}).html()
    summary = series.summary(name)
    if summary.measures and len(series.rows(name)):
        statistics = _statistics(series, name, summary)
        figure, about = _plot(statistics, summary)
        picture = base64.b64encode(png_bytes(figure)).decode()
        yield f'<img alt="{name}: means and ranges" src="data:image/png;base64,{picture}">'
        yield Paragraph(about).html()
        yield _means_table(statistics, summary).html()


def _parts(series: Mapping[str, Series], warnings: Sequence[str]) -> Iterator[str]:
    yield Heading(1, TITLE).html()
    yield Paragraph(LEGEND, {"Means and ranges": "#means"}).html()
    if warnings:
        yield f'<ul class="warnings">{"".join(f"<li>{escape(warning)}</li>" for warning in warnings)}</ul>'
    for name, each in series.items():
        yield Heading(2, each.paper.title, name).html()
        yield from _verdict_part(each)
        yield Paragraph("", {f"{table}.csv": f"{name}/{table}.csv" for table in ("findings", "claims")}).html()
    yield Heading(2, "Means and ranges", "means").html()
    yield Paragraph(
        "A mean is over the seeds, with the range in brackets. Other settings get rows of their own."
    ).html()
    for each in series.values():
        if tables := [name for name in each.names if name.startswith("table")]:
            yield Heading(3, each.paper.title).html()
        for name in tables:
            yield from _table_part(each, name)


def gathered_page(series: Mapping[str, Series], warnings: Sequence[str]) -> str:
    return web_page(TITLE, "\n".join(_parts(series, warnings)))
