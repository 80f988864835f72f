"""What to do about a plant's status: try a change, restore a SIF, or plan all its tests."""
