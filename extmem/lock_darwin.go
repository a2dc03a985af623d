package extmem

// lockRecord relies on the two kinds of locks seeing each other here.
func lockRecord(fd uintptr) error { return lockFile(fd) }
