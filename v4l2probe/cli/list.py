"""`v4l2probe list`."""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict

from v4l2probe import spec
from v4l2probe.check.index import checks_of


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the catalogue as JSON")


def execute(args: argparse.Namespace) -> int:
    if args.json:
        clauses = [
            {**asdict(clause), "checks": [check.id for check in checks_of(clause.id)]}
            for clause in spec.catalogue().values()
        ]
        print(json.dumps(clauses, indent=1))
        return 0
    for page in spec.pages():
        print(f"{page.title}  {page.url}".rstrip())
        for clause in page.clauses:
            print(f"  {clause.id}  {'(convention) ' if clause.convention else ''}{clause.text}")
            for check in checks_of(clause.id):
                print(f"      {check.id}")
        print()
    return 0
