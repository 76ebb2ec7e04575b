"""Files for people to read, made from the warehouse alone."""
