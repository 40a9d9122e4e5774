"""The files of the Delphi program. Each reader turns one into our own keys, so nothing behind them knows of it."""
