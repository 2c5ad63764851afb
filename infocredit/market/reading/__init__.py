"""What both readers share. A file becomes `sheets`, which hold `tables`, whose `cells` hold numbers and `dates`."""
