"""The job file, the stock that it may draw on, and the studies that run on one."""
