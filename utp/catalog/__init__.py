"""Every predicate, each defined once. A new one is an entry in the `PREDICATES` of one of these modules."""

from collections.abc import Mapping
from types import MappingProxyType

from utp.catalog import balances, days, distances, ordering, resources, rests, starts, views, workloads
from utp.catalog.predicate import Booking, Case, Offence, Parameter, Predicate, Scope, Signature
from utp.model.rules import Rule

__all__ = ["CATALOG", "Booking", "Case", "Offence", "Parameter", "Predicate", "Scope", "Signature", "signature_of"]

CATALOG: Mapping[str, Predicate] = MappingProxyType(
    {
        predicate.name: predicate
        for module in (starts, resources, views, ordering, distances, workloads, balances, days, rests)
        for predicate in module.PREDICATES
    }
)


def signature_of(rule: Rule) -> Signature:
    """Return the signature of a rule's predicate, whether the user or the catalog defines it."""
    return rule.definition or CATALOG[rule.predicate]
