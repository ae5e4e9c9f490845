"""Events, what they cover, rules and alarm state. The time is always an argument."""
