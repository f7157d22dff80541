"""One file a method, and the functions that run them."""
