"""Thin commands: read the options, call a study, deliver its page. Heavy imports wait until a command runs."""

from fepipe.cli.app import main

__all__ = ["main"]
