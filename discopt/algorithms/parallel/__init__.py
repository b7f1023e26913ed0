"""One tree search on several threads, or on an executor's workers."""
