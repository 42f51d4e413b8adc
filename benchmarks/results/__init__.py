"""The results folder, what it holds, and how stored rows are joined with new ones."""
