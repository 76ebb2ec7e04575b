"""What every map has: degrees on its axes, land, and the project's areas."""
