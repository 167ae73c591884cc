"""From a class's download to marks: find, read, run confined, judge, write."""
