"""Working on the plan itself: editing, arranging and viewing it."""
