"""Models and timetables in spreadsheets."""
