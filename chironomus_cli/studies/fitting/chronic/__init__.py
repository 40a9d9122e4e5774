"""`fit --species`: lethal and sublethal parameters from chronic tests, through the lives of a cohort."""
