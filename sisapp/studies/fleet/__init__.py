"""One equipment type compared across facilities. Pooling changes no status."""
