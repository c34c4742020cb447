"""What an analysis looks like, as plain data. The widgets and the exports both draw from here."""
