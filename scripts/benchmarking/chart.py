"""The benchmark's bar chart."""

from html import escape

WIDTH, LEFT, LONGEST, ROW = 720, 110, 520, 22


def bars(panels: dict[str, dict[str, float]]) -> str:
    """An SVG with a panel of seconds for each title. Each panel has its own linear scale."""
    shapes, y = [], 6
    for title, times in panels.items():
        y += ROW
        shapes.append(f'<text x="12" y="{y}" font-weight="bold">{escape(title)}</text>')
        for name, seconds in sorted(times.items(), key=lambda pair: pair[1]):
            y += ROW
            length = max(1.0, LONGEST * seconds / max(times.values()))
            colour = "#d9730d" if name == "lauter" else "#8c9bab"
            shapes += [
                f'<text x="{LEFT - 8}" y="{y}" text-anchor="end">{escape(name)}</text>',
                f'<rect x="{LEFT}" y="{y - 13}" width="{length:.1f}" height="16" fill="{colour}"/>',
                f'<text x="{LEFT + length + 6:.1f}" y="{y}">{seconds:,.{2 if seconds < 10 else 0}f} s</text>',
            ]
        y += ROW // 2
    size = f'width="{WIDTH}" height="{y + 6}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    return "\n".join([opening, f'<rect {size} fill="white"/>', *shapes, "</svg>\n"])
