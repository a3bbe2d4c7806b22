"""The `.utp` language: text to a tree with spans, the tree to a model, and a model back to text."""
