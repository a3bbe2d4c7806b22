"""The few primitives that back ends implement, and the passes that simplify them."""
