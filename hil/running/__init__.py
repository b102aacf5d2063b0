"""Carrying out a plan on a bench: prompts, RF switching, retries and recovery."""
