"""Which keys of a case the form has, and how they are labelled."""
