"""An instructor's tools: homework, the static copy and links."""
