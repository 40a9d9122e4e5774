"""From bytes to text, numbers, dates, units and tables with described columns."""
