"""`python -m utp` is the `utpc` command."""

from utp.cli import run

run()
