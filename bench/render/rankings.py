"""Summary tables across sources: files against the peers, graphs by edge, and codes by excess."""

import math
from collections.abc import Sequence
from statistics import fmean, median

from ..codecs.registry import GROUPS
from .page import Table
from .ratios import Ratios
from .words import Record, bits, excess, grouped, label, place, working

AUTO = "bernoullizip-auto"

_PEERS = (*GROUPS["peers"], *GROUPS["images"])


def stored_bytes(row: Record) -> int:
    return math.ceil(float(row["mean_bits"]) / 8)


def against_peers(rows: Sequence[Record]) -> list[tuple[Record, Record]]:
    """For each file that has both: our row, and the smallest peer's."""
    pairs = []
    for group in grouped((r for r in working(rows) if r["kind"] == "file"), place).values():
        ours = [row for row in group if row["codec"] == AUTO]
        peers = [row for row in group if row["codec"] in _PEERS and row["mean_bits"]]
        if ours and peers:
            pairs.append((ours[0], min(peers, key=lambda row: row["mean_bits"])))
    return pairs


def size_ratios(pairs: Sequence[tuple[Record, Record]]) -> Ratios:
    return Ratios({place(ours): (stored_bytes(ours), stored_bytes(peer)) for ours, peer in pairs})


def file_table(rows: Sequence[Record]) -> Table:
    columns = ["file", "smallest peer", "ratio", "its bytes", "our bytes"]
    table = Table("peers", f"{AUTO} against the smallest peer", columns, text_columns=2)
    pairs = against_peers(rows)
    ratios = size_ratios(pairs)
    for ours, peer in pairs:
        sizes = (f"{stored_bytes(row):,}" for row in (peer, ours))
        table.add(place(ours), peer["codec"], f"{ratios.each[place(ours)]:.3f}", *sizes)
    if len(pairs) > 1:
        for name, average in ratios.averages.items():
            table.add(f"({name})", "", f"{average:.3f}")
        table.add("(smaller on)", "", f"{ratios.wins} of {len(pairs)}")
    table.notes.append("A ratio over 1 is a loss. Our bytes include a header and a checksum.")
    if any(peer["codec"] == "golomb" for _, peer in pairs):
        table.notes.append("golomb is told n and p, and stores neither.")
        if others := against_peers([row for row in rows if row["codec"] != "golomb"]):
            typical = size_ratios(others).typical("the smallest")
            table.notes[-1] += f" Without it, ours takes {typical}."
    return table


def graph_table(rows: Sequence[Record]) -> Table:
    table = Table("graphs", "Graphs in bits per edge", ["codec", "bits per edge", "of one rank"])
    graphs = (row for row in working(rows) if row["edges"] and row["urn_bits"] is not None)
    for heading, group in grouped(graphs, place).items():
        first = group[0]
        table.add_heading(f"{heading}, {first['edges']:,.0f} edges")
        lines = [("(one rank)", first["one_rank_bits"]), ("(Polya urn)", first["urn_bits"])]
        for name, size in (*lines, *((label(row), row["mean_bits"]) for row in group)):
            share = f"{size / first['one_rank_bits']:.1%}" if first["one_rank_bits"] > 1 else ""
            table.add(name, bits(size / first["edges"]), share)
    table.notes.append(
        "In brackets are ideal lengths, with no encoder: log2 C(pairs, edges), and the edges drawn "
        "from a Polya urn with one ball for each vertex. Loops count; labels and weights do not."
    )
    return table


def ranking(rows: Sequence[Record]) -> list[tuple[str, list[float], int]]:
    """Codes with an exact law on all of several sources: their excesses and wins, best first."""
    exact = [row for row in working(rows) if row["weight_loss_bits"] is not None]
    cases = grouped(exact, place)
    codes = {name: g for name, g in grouped(exact, label).items() if len(g) == len(cases)}
    if len(cases) < 2 or len(codes) < 2 or any(row["trials"] for row in exact):
        return []
    excesses = {name: [excess(row) for row in group] for name, group in codes.items()}
    best = [min(case) for case in zip(*excesses.values(), strict=True)]
    ranked = [
        (name, own, sum(a < b + 1e-9 for a, b in zip(own, best, strict=True)))
        for name, own in excesses.items()
    ]
    return sorted(ranked, key=lambda item: fmean(item[1]))


def ranking_table(rows: Sequence[Record]) -> Table:
    columns = ["codec", "mean", "median", "least", "most", "best on"]
    table = Table("ranking", "Weight codes by exact excess over entropy, in bits", columns)
    for name, own, wins in ranking(rows):
        table.add(
            name, *(bits(f(own), 3) for f in (fmean, median, min, max)), f"{wins} of {len(own)}"
        )
    table.notes.append("It lists the weight-then-rank codes that could take every source.")
    return table
