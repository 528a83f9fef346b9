"""Results as Markdown and CSV."""

import csv as csv_format
import io
import statistics

from . import ratios
from .drivers import VERSIONS, version
from .jobs import TOOLS, Result, Setup

WORST_SHOWN = 8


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
        return f"{result.charged():.3g} s, {result.megabytes:.0f} MB"
    words = {"time": "out of time", "memory": "out of memory", "declined": "no answer"}
    return words.get(result.status, f"**{result.status}**" if result.is_fault() else "error")


def markdown(head: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] + ["--:"] * (len(head) - 1), *rows])


def preamble(setup: Setup) -> str:
    peers = "; ".join(version(peer, program) for peer, program in setup.programs.items() if peer in VERSIONS)
    caps = f"CPU time of all threads and peak memory, with caps of {setup.seconds:g} s and {setup.gigabytes:g} GB."
    return f"{caps} Peers: {peers}.\n" if peers else f"{caps}\n"


def comparisons(results: list[Result], by_size: bool) -> list[str]:
    parts = []
    if duels := ratios.duels(results, by_size):
        note = (
            "A ratio is the rival's time over that of `auto`, as a geometric mean. A peer counts with its best flags on\n"
            "each case. Over all cases, one without an answer counts as the cap. Cases that a rival cannot take are left out.\n"
        )
        parts += ["## `auto` beside its rivals\n", note, markdown(["rival", *ratios.DUEL], duels)]
    if overheads := ratios.overheads(results):
        mean = statistics.geometric_mean(ratio for ratio, _, _ in overheads)
        note = (
            f"The time of `auto` over that of the best single engine on each case, with {ratios.GRACE:g} s added to both.\n"
            f"The geometric mean over {len(overheads)} cases is {mean:.2f}. These are the worst.\n"
        )
        rows = [ratios.overhead_row(*entry) for entry in overheads[:WORST_SHOWN]]
        parts += ["## `auto` beside the best engine\n", note, markdown(ratios.OVERHEAD, rows)]
    return parts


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
    parts += [markdown(["family", *tools], summary), *comparisons(results, by_size=False)]
    for name, group in groups.items():
        columns, cells = tools_in(group), {(result.job.size or 0, result.job.tool): result for result in group}
        sizes = sorted({size for size, _ in cells})
        rows = [[size_text(size), *(cell(cells.get((size, tool))) for tool in columns)] for size in sizes]
        parts += [f"## {name}\n", markdown(["size", *columns], rows)]
    return "\n".join(parts)


def models(results: list[Result], setup: Setup) -> str:
    tools, cases = tools_in(results), ratios.cases(results)
    rows = [[name, str(bits), *(cell(case.get(tool)) for tool in tools)] for (name, bits), case in cases.items()]
    table = markdown(["case", "bits", *tools], rows)
    return "\n".join([preamble(setup), *comparisons(results, by_size=True), "## Cases\n", table])


def csv(results: list[Result]) -> str:
    text = io.StringIO()
    writer = csv_format.writer(text, lineterminator="\n")
    writer.writerow(["name", "size", "tool", "status", "cpu_seconds", "wall_seconds", "megabytes", "detail"])
    for result in sorted(results, key=lambda result: (result.job.name, result.job.tool, result.job.size or 0)):
        figures = [f"{result.cpu_seconds:.3f}", f"{result.wall_seconds:.3f}", f"{result.megabytes:.0f}"]
        writer.writerow([*result.job.key(), result.status, *figures, result.detail])
    return text.getvalue()
