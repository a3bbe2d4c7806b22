"""From rules to constraints: the e-map query engine."""
