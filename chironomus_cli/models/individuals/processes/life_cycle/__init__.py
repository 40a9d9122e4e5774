"""From the founders and their eggs to growth, movement, emergence and the next eggs; and the daily count."""
