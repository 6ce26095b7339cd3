"""What a report opens with: its title, and codecs against sources for length and for time."""

from collections.abc import Callable, Sequence

from .contests import (
    DIRECT,
    Estimate,
    at_best_block,
    leaders,
    length_of,
    time_of,
    with_direct_method,
)
from .page import Table, TableRow
from .words import (
    Record,
    bits,
    counted,
    entropy_of,
    excess,
    grouped,
    listed,
    place,
    round_trip,
    seconds,
    verdict,
    working,
)

_KINDS = {"bernoulli": "Bernoulli bits", "graph": "random graphs", "plug-in": "your own sources"}


def title_of(rows: Sequence[Record]) -> str:
    rows = [row for row in rows if row["kind"]] or rows  # an unreadable file has no kind
    codecs = {row["codec"] for row in rows}
    noun = "weight code" if {row["role"] for row in rows} == {"weight code"} else "codec"
    who = min(codecs) if len(codecs) == 1 else counted(len(codecs), noun)
    sources = grouped(rows, lambda row: row["source"])
    kinds = grouped((own[0] for own in sources.values()), lambda row: row["kind"])
    graphs = {row["source"] for row in rows if row["edges"] is not None}

    def described(kind: str, own: Sequence[Record]) -> str:
        if kind != "file":
            return _KINDS.get(kind, f"{kind} bits")
        are_graphs = all(row["source"] in graphs for row in own)
        return counted(len(own), "graph file" if are_graphs else "file")

    where = listed([described(*item) for item in kinds.items()] if len(sources) > 1 else [*sources])
    what = "Length and time" if any(row["trials"] != 0 for row in rows) else "Exact length"
    wrong_p = ", built for another p" * any(row["code_p"] is not None for row in rows)
    return f"{what} of {who} on {where}{wrong_p}"


def summaries(rows: Sequence[Record]) -> list[Table]:
    rows = with_direct_method(rows)
    shown = at_best_block(working(rows))
    if not shown:
        return []
    title = f"Excess over {min(map(entropy_of, shown), key=len)}, in bits"
    lengths = _matrix("summary", title, rows, shown, _length, length_of)
    lengths.notes += _length_notes(rows, shown)
    if not (timed := [row for row in shown if row["encode_s"] is not None]):
        return [lengths]
    title = "Time to encode and decode one sequence"
    rows = [row for row in rows if row["codec"] != DIRECT]
    times = _matrix("summary-time", title, rows, timed, _time, time_of)
    times.notes.append("The quickest on each source is marked.")
    if any(row["block"] for row in timed):
        times.notes[-1] += " Block lengths are those of the table before."
    if {row["timing"] for row in timed} & {"contended", "remote"}:
        times.notes.append("Some times were taken beside other jobs, or on a cluster.")
    return [lengths, times]


def _matrix(
    name: str,
    title: str,
    rows: Sequence[Record],
    shown: Sequence[Record],
    text: Callable[[Record], str],
    measure: Callable[[Record], Estimate],
) -> Table:
    """Sources go across, unless they are files, whose names are too long for that."""
    rows = [row for row in rows if row["kind"]]
    cells = {(place(row), row["codec"]): verdict(row) for row in rows if row["status"] != "ok"}
    cells |= {(place(row), row["codec"]): text(row) for row in shown}
    best = {
        (where, row["codec"])
        for where, group in grouped(shown, place).items()
        for row in leaders(group, measure)
    }
    places = grouped(rows, place)
    codecs = list(grouped(rows, lambda row: row["codec"]))
    if any(row["kind"] == "file" for row in rows):
        columns = ["source", *codecs]
        lines = {where: [(where, codec) for codec in codecs] for where in places}
    else:
        columns = ["codec", *(_heading(group[0]) for group in places.values())]
        lines = {codec: [(where, codec) for where in places] for codec in codecs}
    body = [
        TableRow(
            [first, *(cells.get(key, "") for key in keys)],
            best=frozenset(i for i, key in enumerate(keys, 1) if key in best),
        )
        for first, keys in lines.items()
    ]
    return Table(name, title, columns, body, is_matrix=True)


def _heading(row: Record) -> str:
    """A source's name, with spaces only where a narrow column may break it."""
    n, source = row["n"], str(row["source"])
    size = f"n=2^{n.bit_length() - 1}" if n >= 1 << 14 and n.bit_count() == 1 else f"n={n}"
    if row["kind"] == "bernoulli":
        source = f"{size} p={source.partition(', ')[2].removesuffix(')')}"
    return source + ("" if row["code_p"] is None else f" told={row['code_p']:.12g}")


def _length(row: Record) -> str:
    mark = "~" * (row["exact_mean_bits"] is None and row["kind"] != "file")
    return mark + bits(excess(row)) + (f"/{row['block']}" if row["block"] else "")


def _time(row: Record) -> str:
    return seconds(round_trip(row))


def _length_notes(rows: Sequence[Record], shown: Sequence[Record]) -> list[str]:
    places, codecs = grouped(rows, place), grouped(rows, lambda row: row["codec"])
    tried = {(place(row), row["codec"]) for row in rows}
    notes = {
        "The shortest on each source is marked.": True,
        "A figure with ~ is sampled, and the rest are exact.": any(
            _length(row).startswith("~") for row in shown
        ),
        "/B is the block length, in bits, that did best.": any(row["block"] for row in shown),
        f"The row '{DIRECT}' is worked out, and no sample was coded.": DIRECT in codecs,
        "An empty cell was not run.": len(tried) < len(places) * len(codecs),
        "told= is the p that the codecs were built for.": any(
            row["code_p"] is not None for row in shown
        ),
        "A file is set against its entropy at this density, which a codec can beat.": any(
            row["kind"] == "file" for row in shown
        ),
    }
    return [" ".join(note for note, applies in notes.items() if applies)]
