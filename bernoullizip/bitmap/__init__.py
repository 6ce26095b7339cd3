"""`Bitmap`: bits that answer questions while they are compressed."""
