"""The operators, as compiled code. They change a state of the search engine, which keeps the cost."""
