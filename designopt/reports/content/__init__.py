"""What a report says, written once for every format: a module for each section, which `compose` puts in order."""
