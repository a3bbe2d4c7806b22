"""Pseudo-random instances, as section 5.1 of the UTP paper describes them."""
