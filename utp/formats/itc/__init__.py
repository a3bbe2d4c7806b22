"""The formats of the International Timetabling Competitions. Each instance becomes an ordinary model."""
