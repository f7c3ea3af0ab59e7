"""Questions and forms. They open at the foot of the page and leave the instruction in sight."""
