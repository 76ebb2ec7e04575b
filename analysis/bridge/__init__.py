"""The yearly update: accepting an index, and splitting its later change into causes."""
