"""An operating model: simulated fleets whose true index is known, each with one way in which CPUE misleads."""
