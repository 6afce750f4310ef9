"""What scripts borrow from BitBake's terminal. Ours is in src/ui."""
