"""What runs the schedule: blocks of individuals, their set-up and storage, threads and checkpoints."""
