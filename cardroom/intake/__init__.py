"""Takes users' hand histories, count sheets and blind counts into the books."""
