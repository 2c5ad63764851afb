"""What both readers share. A file becomes `sheets`, which hold `tables`, of `columns` of `cells`."""
