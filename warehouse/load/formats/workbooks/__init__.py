"""Spreadsheets. The calamine library reads their values, and each kind's outline adds what it does not report."""
