"""`asp-quads serve`: keeps the chase, and answers over HTTP until it is interrupted."""

from __future__ import annotations

import warnings
from argparse import Namespace
from collections.abc import Callable
from importlib.util import find_spec

from asp_quads.cli import output
from asp_quads.cli.commands.common import checked_system
from asp_quads.cli.inputs import chase_options
from asp_quads.errors import InputError
from asp_quads.formats.notices import Kind, Notices, warn
from asp_quads.isolation.child import Host
from asp_quads.isolation.limits import parse_size
from asp_quads.model.names import Names
from asp_quads.model.program import Program

_UNASKED = Kind("query in the input is not asked", "queries in the input are not asked")
_NOT_QUADS = Kind(
    "relation is not made of quads, so SPARQL and the download do not see it",
    "relations are not made of quads, so SPARQL and the download do not see them",
    "rules can use them all the same; `asp-quads translate --to ru` makes contexts of them",
)


def prepare(host: Host, arguments: Namespace) -> tuple[str, Callable[[], None]]:
    """The URL, and the function that serves it."""
    if not (find_spec("starlette") and find_spec("uvicorn")):
        hint = 'install the extra asp-quads[server]; in a clone: pip install ".[server]"'
        raise InputError("serve needs the packages starlette and uvicorn", None, hint)
    from asp_quads.jobs.served_chase import ServedChase
    from asp_quads.server.listening import ListeningSocket
    from asp_quads.server.service import Service

    warnings.simplefilter("always", UserWarning)
    warnings.showwarning = lambda message, *_: host.report("note", str(message))
    most_bytes, options = parse_size(arguments.max_request), chase_options(arguments)
    listener = ListeningSocket(arguments.host, arguments.port)
    program = checked_system(arguments)
    _warn_of_the_unserved(program)
    chase = ServedChase(program, options, arguments.limits)
    service = Service(chase, arguments.timeout, most_bytes, arguments.allow_update, arguments.union)
    serve = listener.server(service, arguments.allow_host)

    if listener.is_public:
        rights = "read and change" if arguments.allow_update else "read"
        warn(f"there is no log-in: whoever can reach this port can {rights} the data", None)
    if chase.is_endless:
        host.report("note", "the chase may never end, so each query goes through the bounds")
    if arguments.allow_update:
        note = "updates live in memory, and are lost when the server stops"
        host.report("note", f"{note}; download the current data at {listener.url}data")

    def serve_and_warn() -> None:
        # Nobody listens to this job's host once the job has returned.
        warnings.showwarning = lambda message, *_: output.say(str(message))
        serve()

    return listener.url, serve_and_warn


def _warn_of_the_unserved(program: Program) -> None:
    notices, names = Notices(), Names(program.prefixes)
    for query in program.queries:
        notices.note(_UNASKED, str(query.position), lambda: program.queries[0].position)
    heads = (atom.relation for rule in program.rules for atom in rule.head)
    for relation in dict.fromkeys([*(batch.relation for batch in program.facts), *heads]):
        if not relation.startswith("#"):
            notices.note(_NOT_QUADS, names.term(relation), lambda: None)
    notices.warn()
