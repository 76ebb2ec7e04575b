"""`make bench`: cpue beside its peers, as whole processes."""
