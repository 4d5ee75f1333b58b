"""The `sfc-ledger` command. Each subcommand is a module of this package, of the form that shell.py describes."""

from .shell import Program

COMMANDS = {
    "sql": ("sql", "query a run, or list its views"),
    "audit": ("audit", "look for faults in a run"),
    "digest": ("digest", "print one hash of a run's transactions"),
    "statement": ("statement", "print the statements of an agent, a sector or the economy"),
    "report": ("report", "write an HTML report on one run or several"),
    "import": ("import_run", "turn a file of transactions into a run"),
    "check": ("check", "test a model's series against its matrices"),
    "reconcile": ("reconcile", "make published statistics add up, and book them"),
    "solve": ("solve", "solve a model's equations, test its accounts, and book it"),
    "estimate": ("estimate", "estimate a model's coefficients on data"),
    "export": ("export", "copy a run into PostgreSQL or a DuckDB file"),
}

PROGRAM = Program("sfc-ledger", "Query, audit and publish the books of a run.", "sfc_ledger._cli", COMMANDS)
main = PROGRAM.main
