"""What reads chat. It is imported only when the operator has switched analysis on."""
