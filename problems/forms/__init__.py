"""What turns pieces into structures."""
