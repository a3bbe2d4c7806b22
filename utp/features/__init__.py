"""The feature model of the UTP paper."""
