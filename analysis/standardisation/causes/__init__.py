"""Looking for the cause: screens of the records, and stress tests that each try one remedy."""
