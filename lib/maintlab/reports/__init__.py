"""Running notebooks with papermill, and turning them into offline pages and batches."""
