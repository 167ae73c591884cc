"""The notebooks as files: built from the solutions, released, handed out, and read back."""
