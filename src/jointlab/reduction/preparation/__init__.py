"""From a record as the machine wrote it to the curve of the joint's first loading."""
