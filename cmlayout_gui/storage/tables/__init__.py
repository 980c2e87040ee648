"""From a planner's tables to a plant: files become sheets, sheets hold tables, and the tables make the plant."""
