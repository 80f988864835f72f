"""The prior-use dossier of an equipment type."""
