"""From plots of plain arrays to the page. A widget's author needs none of it."""
