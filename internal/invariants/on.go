//go:build invariants

package invariants

// Enabled reports whether each phase should check what it has computed.
const Enabled = true
