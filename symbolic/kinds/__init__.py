"""The kinds of model, one folder each. Nothing outside this package names one."""

from pathlib import Path


def starter(minor_failures: bool) -> Path:
    """The commented file that `symbolic new` writes. Finding it imports no kind."""
    return Path(__file__).parent / ("minor_failures" if minor_failures else "graph") / "starter.toml"
