"""How objects show at the prompt and in notebooks. Private."""
