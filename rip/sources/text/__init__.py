"""Plain text: bytes are freed of their codes, decoded, made into lines, and laid out on pages."""
