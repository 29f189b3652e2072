"""Single values, spelled the same way in files and in form fields."""
