"""What builds and maintains the book. Run these from the top of the clone with make."""
