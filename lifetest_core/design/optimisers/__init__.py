"""The best value of each thing that a planner can choose."""
