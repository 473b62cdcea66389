"""Studies whose folders stand alone: `keeping` stores a call, and `replay` makes it again."""
