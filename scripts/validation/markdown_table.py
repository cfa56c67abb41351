"""The lines of a Markdown table, for scripts that print a row as soon as it is measured."""


def markdown_row(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


def markdown_header(columns: list[str]) -> str:
    return markdown_row(columns) + "\n|" + "---|" * len(columns)
