"""Writing files without losing any, and the compact forms in which plans and distances are stored."""
