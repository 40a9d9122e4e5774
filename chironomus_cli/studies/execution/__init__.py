"""Where the runs of a study happen, and how its work is kept and resumed."""
