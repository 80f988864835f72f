"""From the bytes of a user's file to rows of plain values. Nothing here needs Django."""
