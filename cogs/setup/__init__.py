"""/setup, /doctor, /help, and a server's menus and retention."""
