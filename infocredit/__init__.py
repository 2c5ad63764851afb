"""Credit risk under incomplete information."""
