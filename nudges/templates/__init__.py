"""The texts that moderators send, and how admins change them."""
