"""Results as Markdown and CSV."""

import csv as csv_format
import io
import statistics

from .jobs import ENGINES, TOOLS, Result, Setup

# The clock of CPU time is no finer than this.
RESOLUTION = 0.001


def tools_in(results: list[Result]) -> list[str]:
    return [tool for tool in TOOLS if any(result.job.tool == tool for result in results)]


def by_name(results: list[Result]) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.job.name, []).append(result)
    return groups


def size_text(size: int) -> str:
    power = len(str(size)) - 1
    return f"10^{power}" if power > 3 and size == 10**power else str(size)


def cell(result: Result | None) -> str:
    if result is None:
        return ""
    if result.solved():
        return f"{max(result.cpu_seconds, RESOLUTION):.3g} s, {result.megabytes:.0f} MB"
    return {"time": "out of time", "memory": "out of memory"}.get(result.status, f"**{result.status}**")


def markdown(head: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] + ["--:"] * (len(head) - 1), *rows])


def preamble(setup: Setup) -> str:
    return f"CPU time and peak memory on one thread, with caps of {setup.seconds:g} s and {setup.gigabytes:g} GB.\n"


def families(results: list[Result], setup: Setup) -> str:
    def largest(group: list[Result], tool: str) -> str:
        tried = sorted((result.job.size or 0, result.solved()) for result in group if result.job.tool == tool)
        solved = [size for size, solved in tried if solved]
        if not solved:
            return "none" if tried else ""
        return size_text(solved[-1]) + ("+" if tried[-1][1] else "")

    tools, groups = tools_in(results), by_name(results)
    summary = [[name, *(largest(group, tool) for tool in tools)] for name, group in groups.items()]
    parts = [preamble(setup), "## Largest size solved\n", "With a +, no larger size was tried.\n"]
    parts.append(markdown(["family", *tools], summary))
    for name, group in groups.items():
        columns, cells = tools_in(group), {(result.job.size or 0, result.job.tool): result for result in group}
        sizes = sorted({size for size, _ in cells})
        rows = [[size_text(size), *(cell(cells.get((size, tool))) for tool in columns)] for size in sizes]
        parts += [f"## {name}\n", markdown(["size", *columns], rows)]
    return "\n".join(parts)


def models(results: list[Result], setup: Setup) -> str:
    def charged(result: Result) -> float:
        return min(max(result.cpu_seconds, RESOLUTION), setup.seconds) if result.solved() else setup.seconds

    tools = tools_in(results)
    groups = {name: {result.job.tool: result for result in group} for name, group in by_name(results).items()}
    # A model that a peer cannot read says nothing about its speed.
    common = [
        group
        for group in groups.values()
        if len(group) == len(tools) and all(r.status != "error" or tool in ENGINES for tool, r in group.items())
    ]
    parts = [preamble(setup)]
    if common:
        base = "auto" if "auto" in tools else tools[0]
        means = {tool: statistics.geometric_mean(charged(group[tool]) for group in common) for tool in tools}
        summary = [
            [
                tool,
                str(sum(group[tool].solved() for group in common)),
                f"{means[tool]:.3g} s",
                f"{means[tool] / means[base]:.2f}",
                str(sum(charged(group[tool]) < charged(group[base]) for group in common)),
            ]
            for tool in tools
        ]
        parts.append(
            f"Over the {len(common)} cases that every tool can read; an unsolved one counts as {setup.seconds:g} s.\n"
        )
        parts.append(
            markdown(["tool", "solved", "geometric mean", f"ratio to {base}", f"faster than {base} on"], summary)
        )
    rows = [[name, *(cell(group.get(tool)) for tool in tools)] for name, group in groups.items()]
    return "\n".join([*parts, markdown(["case", *tools], rows)])


def csv(results: list[Result]) -> str:
    text = io.StringIO()
    writer = csv_format.writer(text, lineterminator="\n")
    writer.writerow(["name", "size", "tool", "status", "cpu_seconds", "wall_seconds", "megabytes", "detail"])
    for result in sorted(results, key=lambda result: (result.job.name, result.job.tool, result.job.size or 0)):
        figures = [f"{result.cpu_seconds:.3f}", f"{result.wall_seconds:.3f}", f"{result.megabytes:.0f}"]
        writer.writerow([*result.job.key(), result.status, *figures, result.detail])
    return text.getvalue()
