"""Models from Python values. docs/how-to/embedding.md says how."""

from utp.builder.builder import Builder
from utp.builder.calls import Formula, call
from utp.builder.queries import Filter, Query, all_sessions, each, of
from utp.builder.values import Label, Window

__all__ = ["Builder", "Filter", "Formula", "Label", "Query", "Window", "all_sessions", "call", "each", "of"]
