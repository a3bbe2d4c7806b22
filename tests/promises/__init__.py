"""Tests that programs written against a release still work, and that files stored with it still open."""
