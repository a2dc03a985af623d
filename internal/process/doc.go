// Package process asks the system what Go has no portable way to ask.
package process
