"""What some widgets share."""
