"""The pages that show the status."""
