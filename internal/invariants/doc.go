// Package invariants switches costly checks on for builds with the tag invariants.
package invariants
