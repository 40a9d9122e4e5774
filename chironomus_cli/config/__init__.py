"""The frozen, typed scenario. Every parameter is declared once, here."""
