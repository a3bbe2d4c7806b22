"""The back-end protocol, and what is built on any back end."""
