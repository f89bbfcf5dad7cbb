"""The checker's twin of each shop rule. Each gives the breaches in a `Scene`, in words."""
