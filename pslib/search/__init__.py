"""The resumable search loop, and the pieces it is assembled from."""
