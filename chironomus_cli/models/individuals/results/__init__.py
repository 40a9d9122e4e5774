"""What is made of a run: its tables, its endpoints, and its description in a report."""
