"""What `bernoullizip-bench list` shows."""

from contextlib import suppress

from baselines import MissingPeerError

from .codecs.plugins import installed
from .codecs.registry import CODECS, GROUPS, WEIGHT_CODES
from .render.page import Report, Table


def catalogue() -> Report:
    codecs = Table("codecs", "Codecs (--codec)", ["name", "is told", "what it is"], text_columns=3)
    for name, entry in CODECS.items():
        about = f"{entry.about} (not installed: pip install '.[peers]')"
        with suppress(MissingPeerError):
            entry.factory()(8, 0.5)
            about = entry.about
        codecs.add(name, entry.told, about)
    codecs.notes += [f"{group}: {', '.join(GROUPS[group])}." for group in ("default", "peers")]
    codecs.notes.append("all: every codec above that takes bits.")
    weights = Table(
        "weights",
        "Weight codes (--weight-code)",
        ["name", "in tables", "what it is"],
        text_columns=3,
    )
    for name, entry in WEIGHT_CODES.items():
        weights.add(name, entry.name, entry.about)
    for point in installed(is_weight_code=False):
        codecs.add(point.name, "n, p", f"installed: {point.value}")
    for point in installed(is_weight_code=True):
        weights.add(point.name, point.name, f"installed: {point.value}")
    weights.notes.append("Both flags also take FILE.py:NAME.")
    return Report("Catalogue", [], [codecs, weights], {})
