"""What a command's --help opens with: the options that most runs need, and examples."""

from __future__ import annotations

from typing import NamedTuple


class FirstHelp(NamedTuple):
    flags: str
    examples: tuple[str, ...]


FIRST_HELP = {
    "analyze": FirstHelp(
        "--sdds --fates --start --phenotype --fix --booleanize --output --all",
        (
            "faure2006 --sdds 0.9 0.5",
            "krumsiek2011 --start progenitor",
            "faure2006 --long-run -o report.html",
        ),
    ),
    "states": FirstHelp(
        "--fix --variant --booleanize --output", ("krumsiek2011", "faure2006 --fix CycD=1")
    ),
    "control": FirstHelp(
        "--goal --max-size --only --start --booleanize --output",
        (
            "krumsiek2011 --goal EKLF",
            "faure2006 --goal '!CycB' --only knock-outs --max-size 2",
        ),
    ),
    "compare": FirstHelp(
        "--variant --fates --start --phenotype --settled --expect --output",
        (
            "faure2006 --variant Rb=0 --fates",
            "krumsiek2011 --variant GATA1=0 --settled EKLF",
            "main:model.bnet model.bnet --expect experiments.csv -o review.md",
        ),
    ),
    "scan": FirstHelp(
        "--fates --start --up --down --settled --time --only --rules --output",
        (
            "faure2006 --down CycB --start CycD=1",
            "krumsiek2011 --settled EKLF --up Gfi1",
            "faure2006 --rules --fates",
        ),
    ),
    "ensemble": FirstHelp(
        "--variants --fates --phenotype --expect --scan --up --down --output",
        (
            "models.zip --fates",
            "models --down Metastasis",
            "model.bnd --variants patients.csv --fates",
        ),
    ),
    "check": FirstHelp(
        "--expect --baseline --min --max",
        ("model.bnet --expect experiments.csv", "model.bnet --baseline report.json"),
    ),
    "batch": FirstHelp(
        "--output --null --fates --long-run --table --jobs",
        ("models -o table.csv", "models --null --collective -o study.html", "models --table rules"),
    ),
    "figures": FirstHelp(
        "--output --format --fates --scan --width",
        ("faure2006 --fates -f pdf", "faure2006 --down CycB --width 8.5cm"),
    ),
    "annotate": FirstHelp(
        "--output --fates", ("faure2006 -o cycle.graphml", "faure2006 --fates -o cycle.sbml")
    ),
    "convert": FirstHelp(
        "--to --fix --booleanize", ("faure2006 cycle.sbml", "faure2006 --to boolnet --fix Rb=0")
    ),
    "show": FirstHelp("--booleanize --format", ("faure2006", "model.zginml --booleanize")),
    "rule": FirstHelp("--format", ("'a & (b | c)'", "faure2006 Rb")),
}
