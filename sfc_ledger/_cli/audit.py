"""Check that a saved run is consistent, and list any faults.

The audit checks that no file has changed since it was written, and that every
stored balance agrees with the transactions. It also runs any audits that the
model stored. The exit status is 0 if it finds no fault, and 1 if it finds any.

examples:
  sfc-ledger audit runs/demo
  sfc-ledger audit runs/demo --rule no_negative_wages.sql
"""

import dataclasses
import json
import traceback
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from .._errors import LedgerError
from .._launch import joining
from .run_argument import add_folder

if TYPE_CHECKING:
    from .._audit.findings import Audit


def add_arguments(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "--rule",
        metavar="FILE.sql",
        action="append",
        default=[],
        help="an audit of your own: a file with a SELECT that returns a row for each fault; may be repeated",
    )
    parser.add_argument(
        "--format",
        choices=["text", "json"],
        default="text",
        help="print a summary as text (the default), or more of the findings as JSON",
    )
    parser.add_argument("--ranks", type=int, metavar="N", help="divide the work among N processes (MPI ranks)")


def run(arguments: Namespace) -> int:
    comm = joining.join_ranks(arguments.ranks, module="sfc_ledger", arguments=arguments.words)
    audit = _audit(arguments, comm)
    if not joining.is_first_rank():
        return 0 if audit.ok else 1
    if arguments.format == "json":
        print(json.dumps({"ok": audit.ok, **dataclasses.asdict(audit)}, indent=1, default=str))
    else:
        print(audit)
    return 0 if audit.ok else 1


def _audit(arguments: Namespace, comm: Any) -> "Audit":
    from .._audit.auditing import audit
    from .._ledger.mpi.communicator import Communicator
    from .._ledger.mpi.ranks import ranks_of
    from .._run.store import Folder

    team, folder = Communicator(ranks_of(comm), lambda: None, lambda: None), Folder(arguments.folder)
    try:
        manifest = team.each("audit", folder.manifest)[0]  # one for all, since the run may still be growing
        return audit(folder, manifest, arguments.rule, team)
    except BaseException as error:
        if team.size > 1 and not isinstance(error, LedgerError):  # the others would wait for this rank
            traceback.print_exception(error)
            team.ranks.abort()
        raise
