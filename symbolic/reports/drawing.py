"""A picture of states and arrows. Matplotlib and TikZ both draw from this."""

from __future__ import annotations

from dataclasses import dataclass

# Lengths are in centimetres, and points are complex numbers.
RADIUS = 0.42


@dataclass(frozen=True)
class StateMark:
    at: complex
    inside: str
    role: str
    caption: tuple[str, ...]
    caption_at: complex
    # The side of the caption that faces the state: -1, 0 or 1, across and up.
    anchor: tuple[int, int]


@dataclass(frozen=True)
class Arrow:
    """A cubic Bézier curve. `style` is plain, keeps (the age) or planned."""

    points: tuple[complex, complex, complex, complex]
    style: str
    label: str = ""
    label_at: complex = 0j

    def at(self, s: float) -> complex:
        a, b, c, d = self.points
        return (1 - s) ** 3 * a + 3 * s * (1 - s) ** 2 * b + 3 * s**2 * (1 - s) * c + s**3 * d


@dataclass(frozen=True)
class Layout:
    states: tuple[StateMark, ...]
    arrows: tuple[Arrow, ...]
    legend: str
