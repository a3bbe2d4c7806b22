"""Time as both the model and the kernel see it: the horizon, sets of times, and the words for them."""
