"""Pure functions and frozen results. Nothing here knows a widget or a file."""
