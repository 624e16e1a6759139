"""What every reader of a user's file shares: decoding, limits, and problems with their places."""
