"""A look at the data before any model of them, as Dunn et al. (2000, section 5.2) advise."""
