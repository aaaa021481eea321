"""Has a language model read the excerpts that the engine doubts. docs/review.md describes it."""
