"""The files of R, read as data. No code in them is run."""
