"""The railway around a crossing: its notice, its stopping margins and its maintenance."""
