package stored

// Format and Version are the header of the files that this release writes. It reads every earlier version too.
const (
	Format  = format
	Version = version
)
