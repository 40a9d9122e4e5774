"""Tables, figures and the report, and the folder that holds them."""
