#!/usr/bin/env python3
"""Measures kmtl on the model families at growing sizes, or on other people's models, beside its peers.

Every verdict is checked. The output folder gets a table (.md), a .csv and a plot (.svg), and keeps
each result, so that a second run measures only what is missing. The exit status is 1 if a tool gave
a wrong verdict, or if kmtl gave an error.
"""

import argparse
import json
import shlex
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

from bench import ROOT, ablation, models, plot, series, tables
from bench.jobs import ENGINES, PEERS, TOOLS, Job, Result, Setup
from bench.schedule import Scheduler
from bench.tools import run

QUICK_STEPS = 3


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("--quick", action="store_true", help=f"the first {QUICK_STEPS} sizes of each family, with a cap of 1 s")
    add("--family", action="append", metavar="NAME[=SIZE,...]", help=f"one of {', '.join(series.SERIES)}; repeatable")
    add("--steps", type=int, metavar="N", help="only the first N sizes of each family")
    add("--models", type=Path, metavar="PATH", help="instead of the families: a folder of models, or a .jsonl")
    add("--tag", action="append", default=[], help="only the cases of the .jsonl with one of these tags; repeatable")
    add("--tool", action="append", choices=TOOLS, help="measure only these columns; repeatable")
    add("--rerun", action="append", choices=TOOLS, default=[], help="forget these columns first; repeatable")
    add("--without", nargs="*", metavar="SWITCH", help="measure what is lost without these methods, or without each")
    add("--seconds", type=float, help="the cap on the CPU time of a job (default: 10)")
    add("--gigabytes", type=float, default=4, help="the memory cap of a job (default: 4)")
    add("--kmtl", type=Path, metavar="PATH", help="the binary (default: build target/release/kmtl)")
    add("--nusmv", type=Path, metavar="PATH", help="also run this NuSMV: plain, with -dynamic -coi -df, and bounded")
    add("--abc", type=Path, metavar="PATH", help="also run this ABC's bmc3 and pdr on what `kmtl export` writes")
    add("--mcmas", type=Path, metavar="PATH", help="also run this MCMAS on the .ispl files")
    add("--baseline", type=Path, metavar="PATH", help="also run this other build of kmtl, with default flags")
    add("--faudes", type=Path, metavar="PYTHON", help="also run libFAUDES, with a Python that has `faudes`")
    add("--parallel", metavar="OPTIONS", help="hand the jobs to GNU parallel, as in --parallel='-j4 -S host1,host2'")
    add("--out", type=Path, default=ROOT / "target/benchmarks", metavar="FOLDER", help="default: target/benchmarks")
    add("--name", help="of the output files (default: quick, families, or the name of --models)")
    add("--job", help=argparse.SUPPRESS)
    options = parser.parse_args()
    for path in (options.models, options.kmtl, *(getattr(options, peer) for peer in PEERS)):
        if path and not path.exists():
            parser.error(f"{path} does not exist")
    try:
        options.series = series.choose(options.family, options.steps or (QUICK_STEPS if options.quick else None))
    except ValueError as error:
        parser.error(str(error))
    return options


def prepare(options: argparse.Namespace) -> Setup:
    if not options.kmtl:
        subprocess.run(["cargo", "build", "--release", "--locked", "--target-dir", "target"], cwd=ROOT, check=True)
    paths = {"kmtl": options.kmtl or ROOT / "target/release/kmtl", **{peer: getattr(options, peer) for peer in PEERS}}
    programs = {name: str(path.absolute()) for name, path in paths.items() if path}
    return Setup(programs, options.seconds or (1 if options.quick else 10), options.gigabytes)


def main() -> int:
    options = parse()
    if options.job:
        print(json.dumps(asdict(run(Job.from_json(json.loads(options.job))))))
        return 0

    setup = prepare(options)
    # On other people's models, the engines are compared with each other only on request.
    usual = [tool for tool in TOOLS if not options.models or tool == "auto" or tool not in ENGINES]
    tools = [tool for tool in options.tool or usual if setup.has(tool)] if options.without is None else ["auto"]
    if options.models:
        stem, ladders = options.models.resolve().stem, models.ladders(options.models, options.tag, setup, tools)
    else:
        stem, ladders = "quick" if options.quick else "families", series.ladders(options.series, setup, tools)
    if not ladders:
        sys.exit("error: these options leave nothing to measure")
    options.out.mkdir(parents=True, exist_ok=True)
    output = options.out / (options.name or stem)
    scheduler = Scheduler(
        output.with_suffix(".json"), None if options.parallel is None else shlex.split(options.parallel)
    )
    scheduler.forget([ladder for ladder in ladders if ladder[0].tool in options.rerun])
    scheduler.climb(ladders)
    if options.without is not None:
        scheduler.climb(ablation.ladders(scheduler.results(setup), setup, options.without))

    results: list[Result] = scheduler.results(setup)
    if options.without is not None:
        table = ablation.table(results, setup)
    else:
        table = (tables.models if options.models else tables.families)(results, setup)
        output.with_suffix(".svg").write_text((plot.models if options.models else plot.families)(results, setup))
    output.with_suffix(".md").write_text(table)
    output.with_suffix(".csv").write_text(tables.csv(results))
    print(table)
    faults = [result for result in results if result.is_fault()]
    for result in faults:
        print(f"error: {result}", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
