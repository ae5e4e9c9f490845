"""One module for each route by which the feed arrives, and the threads that run them."""
