"""Each kind of file or database, read into a header and batches of cells."""
