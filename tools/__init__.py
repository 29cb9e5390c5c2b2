"""Scripts for those who work on the project. They are no part of the installed product."""
