"""A rule set put into plain words, and tested against regulations and the published rules."""
