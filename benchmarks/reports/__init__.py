"""The words and pictures of any run. Nothing here knows a paper."""
