"""Models of measured parts. They come from `netgen fit`, and have no design file."""
