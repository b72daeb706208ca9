"""Solutions of the renormalisation group equations: the flow from one scale to another, and its fixed points."""
