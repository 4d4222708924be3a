"""What changes a store or writes files."""
