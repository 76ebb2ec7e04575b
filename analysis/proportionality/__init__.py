"""Whether CPUE is proportional to abundance: CPUE = q N^shape (Dunn et al. 2000; Harley et al. 2001)."""
