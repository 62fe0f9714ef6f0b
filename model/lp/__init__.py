"""The linear programs under both the exact method and the bounds."""
