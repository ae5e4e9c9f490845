"""What keeps a process running for months: clocks, supervised threads, faults and logs."""
