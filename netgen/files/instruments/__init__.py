"""The habits of each maker's exports. They are put into the forms that the readers know."""
