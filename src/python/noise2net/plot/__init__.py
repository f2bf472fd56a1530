"""Pictures of the files that noise2net writes."""
