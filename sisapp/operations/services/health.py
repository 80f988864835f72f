"""The truth about the database, the broker and how far the stored status lags."""
