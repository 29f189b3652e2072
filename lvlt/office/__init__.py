"""What every kind of work shares. One Django app, with a folder for each subject."""
