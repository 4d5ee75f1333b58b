"""The books: SQL views, audits and statements over a run."""
