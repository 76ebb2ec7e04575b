"""The database file: connections, locking, declared tables, results and queries."""
