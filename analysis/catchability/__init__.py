"""Whether catchability is constant, and what c.v. an index deserves (Francis et al. 2001)."""
